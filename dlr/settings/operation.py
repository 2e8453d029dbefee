"""What telemetry is believed, when alarms are raised, and what is forecast and written."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, create_model

from dlr.base.quantities import QUANTITIES
from dlr.settings.base import BLANK_IS_DEFAULT, BLANK_IS_EMPTY, Model, expecting

Range = Annotated[tuple[float, float], expecting("two numbers, as in [lowest, highest]")]
Sentinels = Annotated[tuple[float, ...], BLANK_IS_EMPTY]


def _within(lowest: float, highest: float) -> AfterValidator:
    """Keeps a range inside the one that the physics can work with."""

    def validate(ends: tuple[float, float]) -> tuple[float, float]:
        if not lowest <= ends[0] < ends[1] <= highest:
            raise ValueError(f"expected [lowest, highest], both from {lowest:g} to {highest:g}")
        return ends

    return AfterValidator(validate)


_RANGES: dict[str, Any] = {
    name: (Annotated[Range, _within(*each.limits)], each.plausible)
    for name, each in QUANTITIES.items()
}
if TYPE_CHECKING:
    Plausible = Model
else:
    Plausible = create_model("Plausible", __base__=Model, __module__=__name__, **_RANGES)


class Telemetry(Model):
    """The limits of plausibility."""

    plausible: Annotated[Plausible, BLANK_IS_DEFAULT] = Plausible()
    """For each quantity, the `[lowest, highest]` outside which a reading is refused."""
    current_sentinels_a: Sentinels = (-9999, -3276.8, -999.9, -999, 999.9, 3276.7, 6553.5, 9999)
    """Error codes of meters. A true current of exactly such a value is refused too, so give `[]` if
    yours have none."""
    wind_jump_ms: float = Field(default=4.0, gt=0)
    """A larger rise of the wind waits for a second reading. Raw gusts may need more."""
    air_jump_k: float = Field(default=15.0, gt=0)
    """A larger fall of the air temperature waits for a second reading."""
    wind_leap_ms: float = Field(default=20.0, gt=0)
    """A larger rise of the wind over the sensor's level is impossible, and refused however often it
    comes."""
    air_leap_k: float = Field(default=25.0, gt=0)
    """The same for a fall of the air temperature."""
    frozen_after_s: float = Field(default=3600.0, gt=0)
    """An anemometer whose speed, other than 0, differs only in the last digit for so long is
    frozen."""
    frozen_after_readings: int = Field(default=30, ge=2)
    """It also takes so many readings in a row. Lower it for slow sensors of fine resolution."""
    clock_lead_s: float = Field(default=300.0, ge=0, le=3600)
    """A reading stamped further ahead is refused. One less far ahead counts from its arrival."""
    most_readings_per_s: int = Field(default=1000, ge=1)
    """Of one sensor, by the readings' own times. More are refused, except a change for the
    worse."""


LoadingPct = Annotated[float, Field(gt=0, le=100)]
WhichRating = Literal["present", "firm"]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
DeadbandPct = Annotated[float, Field(ge=0, le=50)]
DeadbandK = Annotated[float, Field(ge=0, le=20)]


def _http_url(secret: SecretStr) -> SecretStr:
    url = secret.get_secret_value()
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        usable = False
    if not usable or re.search(r"\s", url) or not url.isprintable():
        raise ValueError("expected http://host/path or https://host/path, without spaces")
    return secret


SecretUrl = Annotated[SecretStr, AfterValidator(_http_url)]


class LineAlarms(Model):
    """A line's own thresholds; one that is left out is the fleet's."""

    approaching_pct: LoadingPct | None = None
    approaching_against: WhichRating | None = None
    time_low_s: Seconds | None = None
    delay_s: Seconds | None = None
    deadband_pct: DeadbandPct | None = None
    deadband_k: DeadbandK | None = None


class Alarms(Model):
    """The thresholds of every line, and the webhook."""

    approaching_pct: LoadingPct = 90.0
    """The loading at which `approaching` is raised."""
    approaching_against: WhichRating = "present"
    """The rating that it is a share of: the admissible current, or the firm one."""
    time_low_s: Seconds = 900.0
    """The overload time under which `time_low` is raised; 0 turns it off."""
    delay_s: Seconds = 30.0
    """The time in its condition before an alarm is raised, unless it is critical; and out of it,
    before any clears."""
    deadband_pct: DeadbandPct = 5.0
    """How far under its threshold the current must fall to clear an alarm. Raise it if alarms
    chatter."""
    deadband_k: DeadbandK = 3.0
    """The same for `over_temperature` and `clearance`."""
    max_raises_per_hour: int = Field(default=3, ge=0, le=10)
    """An alarm that has been raised this often stands for the rest of the hour; 0 is no limit. Not
    for `telemetry_lost` and `broker_lost`."""
    webhook_url: SecretUrl | None = None
    """Gets a POST of JSON for each change. It is never logged, since most receivers put their key
    in it."""


class Forecast(Model):
    hours: int = Field(default=240, ge=1, le=240)
    """How far ahead lines are rated."""
    wind_share: float = Field(default=0.0, ge=0, le=1)
    """The share of the forecast wind that is credited. None by default, as a forecast is no
    measurement."""
    max_age_s: float = Field(default=129_600.0, gt=0)
    """After this a forecast over MQTT has expired. The default is 36 hours, so that a daily one may
    be late."""


class Output(Model):
    sections: Literal["all", "limiting", "none"] = "all"
    """Which `section` points are written; `limiting` is each line's lowest rated one."""
    section_interval_s: int | None = Field(default=None, ge=1, le=86_400)
    """Write them this often, rather than at every tick."""
    outbox_limit_mb: int = Field(default=1024, ge=1)
    """The most that may wait for InfluxDB, in MiB. Past it, the oldest points are dropped."""
