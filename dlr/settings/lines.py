"""A line: sections and equipment in series, with one current."""

from typing import Annotated

from pydantic import Field

from dlr.settings.alarms import LineAlarms
from dlr.settings.base import BLANK_IS_DEFAULT, BLANK_IS_EMPTY, MethodName, Model, TopicId
from dlr.settings.equipment import Amperes, Equipment
from dlr.settings.sections import Section
from dlr.settings.sources import CurrentSource


class Line(Model):
    id: TopicId
    name: str | None = None
    method: MethodName | None = None
    voltage_kv: float | None = Field(default=None, gt=0, le=2500)
    static_rating_a: Amperes | None = None
    direct_current: bool = False
    max_age_s: float = Field(default=120.0, gt=0)
    alarms: Annotated[LineAlarms, BLANK_IS_DEFAULT] = LineAlarms()
    sources: Annotated[tuple[CurrentSource, ...], BLANK_IS_EMPTY] = ()
    sections: Annotated[tuple[Section, ...], BLANK_IS_EMPTY] = ()
    equipment: Annotated[tuple[Equipment, ...], BLANK_IS_EMPTY] = ()
