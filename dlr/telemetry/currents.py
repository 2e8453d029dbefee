"""Finds the phases in a line's messages, however they arrive, and hands them to its ammeter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from dlr.telemetry.ammeter import Ammeter
from dlr.telemetry.phases import ABSENT, FAILED, FeedKey
from dlr.telemetry.status import Cause, RefusalError

PHASE_KEYS = ("current_a", "current_b", "current_c")
MAX_PHASES = 12
"""Phases in a list. Further entries count as its last phase."""
MAX_LABEL_LENGTH = 40
# A gateway reads the phases one after another. A longer run of such records is a fast meter's.
MAX_PHASE_SKEW_S, MAX_PHASE_RECORDS = 0.6, 6


class Unmentioned:
    """Marks a phase that a message leaves out."""


def named_phases(message: Mapping[str, Any]) -> list[Any]:
    """The list of phases in a message that has `current_b` or `current_c`."""
    phases = [message.get(key, Unmentioned) for key in PHASE_KEYS]
    return phases if "current_c" in message else phases[:2]


def phase_label(record: Any) -> str:
    """The record's `phase`, where it has one of its own or among Telegraf's tags."""
    if type(record) is not dict:
        return ""
    if (label := record.get("phase")) is None and type(tags := record.get("tags")) is dict:
        label = tags.get("phase")
    return str(label)[:MAX_LABEL_LENGTH] if type(label) in (str, int) else ""


def simultaneous(
    readings: Sequence[tuple[float, Any]], before_s: float
) -> Iterator[tuple[float, Any]]:
    """A message's times and currents, in order, with those that are its phases made one list.

    `before_s` is the time of the sender's last reading, which a fast meter's follow at their pace.
    """
    start = 0
    for end, (stamp_s, _) in enumerate(readings, 1):
        if end < len(readings) and readings[end][0] - stamp_s <= MAX_PHASE_SKEW_S:
            continue
        run, start = readings[start:end], end
        pace_s = (stamp_s - run[0][0]) / max(len(run) - 1, 1)
        is_series = len(run) > MAX_PHASE_RECORDS or 0 < run[0][0] - before_s < 1.5 * pace_s
        if len(run) > 1 and not (pace_s and is_series):
            lists = (raw if type(raw) is list else [raw] for _, raw in run)
            yield stamp_s, [phase for each in lists for phase in each]
        else:
            yield from run


def take_current(
    ammeter: Ammeter,
    key: FeedKey,
    raw: Any,
    checked: Callable[[Any], float],
    stamp_s: float,
    arrival_s: float,
    named: bool = False,
) -> tuple[bool, RefusalError | None]:
    """Whether any of a current, or of a list of phases, was used; and the first fault in it."""
    feed, fault, largest_a = ammeter.feed(key), None, ABSENT
    try:
        if type(raw) is not list or not raw:
            try:
                largest_a = abs(checked(raw))
            except RefusalError:
                feed.fail(arrival_s)
                raise
            if not feed.take_one(largest_a, stamp_s, arrival_s):
                return True, None
        else:
            values_a, fault = _magnitudes_a(raw, checked)
            largest_a = max([ABSENT, *(each for each in values_a if each >= 0)])
            if len(values_a) > MAX_PHASES:
                rest_a = values_a[MAX_PHASES - 1 :]
                values_a[MAX_PHASES - 1 :] = [largest_a if sum(rest_a) >= 0 else FAILED]
            feed.named |= named
            feed.take_phases(values_a, largest_a, stamp_s, arrival_s)
    except RefusalError as error:
        feed.refuse(error, arrival_s)
        # A reading that another has overtaken is not the current, but the line did carry it.
        if error.cause is Cause.OUT_OF_ORDER and arrival_s - stamp_s <= feed.max_age_s:
            ammeter.note_peak(largest_a)
        ammeter.combine_phases(arrival_s, arrival_s)
        return False, error
    ammeter.combine_phases(arrival_s, feed.heard_s, feed.gap_from_s)
    if largest_a >= 0:
        ammeter.note_peak(largest_a)
    return largest_a >= 0, fault


def _magnitudes_a(
    phases: Sequence[Any], checked: Callable[[Any], float]
) -> tuple[list[float], RefusalError | None]:
    values_a, fault = [], None
    for number, raw in enumerate(phases, 1):
        try:
            values_a.append(ABSENT if raw is Unmentioned else abs(checked(raw)))
        except RefusalError as error:
            values_a.append(FAILED)
            fault = fault or RefusalError(error.cause, f"phase {number}: {error}")
    return values_a, fault
