"""The promise that the firm ratings keep."""

from pydantic import Field

from dlr.settings.base import MethodName, Model


class Firm(Model):
    minutes: int = Field(default=60, ge=15, le=60)
    """For how long a line may be loaded to its firm rating."""
    risk_pct: float = Field(default=1.0, gt=0, le=10)
    """The share of such starts that may overheat the wire."""
    worst_excess_k: float = Field(default=20.0, ge=0, le=100)
    """By how much at most; never beyond the emergency temperature."""
    method: MethodName | None = None
    """The promise then holds by this method as well as by each section's own. It can only lower a
    firm rating."""
