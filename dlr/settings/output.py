"""How much is written, and how much may wait."""

from typing import Literal

from pydantic import Field

from dlr.settings.base import Model


class Output(Model):
    sections: Literal["all", "limiting", "none"] = "all"
    section_interval_s: int | None = Field(default=None, ge=1, le=86_400)
    outbox_limit_mb: int = Field(default=1024, ge=1)
