"""Warnings and notes on a history, which both the report and the log show."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from dlr.io.history import Site
from dlr.rating.ratings import MIN_RATING_FOR_LOADING_A
from dlr.settings import Settings
from dlr.settings.grid import Section
from dlr.settings.warnings import THIN_AIR_FROM_M, thin_air_warnings
from dlr.studies.replay.backtest import OVERHEATED_FROM_K
from dlr.studies.replay.comparison import SectionErrors
from dlr.studies.replay.coverage import Coverage
from dlr.studies.replay.history import History, Input
from dlr.studies.replay.measured import MeasuredTemperatures
from dlr.studies.replay.statistics import LineSummary
from dlr.studies.replay.wording import Wording
from dlr.telemetry.intake import Intake

EARTH_RADIUS_KM = 6371.0
FAR_KM = 100.0
MAX_REFUSALS_SHOWN = 5


def warnings(settings: Settings, history: History, words: Wording) -> Iterator[str]:
    """Sentences on what may make the figures wrong."""
    for each in history.inputs:
        yield from _file_warnings(each, words)
        yield from _distance_warnings(settings, each, words)
    if any(thin_air_warnings(settings)):
        yield words.text("warnings.thin_air", elevation=words.whole(THIN_AIR_FROM_M))
    yield from _unmeasured_warnings(settings, history, words)
    used = {id_ for line in settings.lines for each in line.sections for id_ in each.stations}
    if modelled := [each.id for each in settings.stations if each.modelled and each.id in used]:
        yield words.text("warnings.modelled", names=words.names("station", modelled))
    stations = [each for each in history.stations if each.id in used]
    yield from _coverage_warnings(history, stations, words)
    if history.has_currents:
        yield from _coverage_warnings(history, history.lines, words)
    if not history.holds_rows:
        expired = (each for each in history.recorded if each.lost_between_rows)
        yield from _step_remarks("warnings.expired", expired, words)


def notes(history: History, words: Wording) -> Iterator[str]:
    """Sentences on how the history was understood."""
    for each in history.inputs:
        for note in each.file.notes:
            yield words.text("notes.file", file=file_name(each), note=note)
    key = "notes.held" if history.holds_rows else "notes.sparse"
    yield from _step_remarks(key, (each for each in history.recorded if each.sparse), words)


def refusal_warnings(intake: Intake, end_s: float, words: Wording) -> Iterator[str]:
    """One warning, with examples, if the service's checks refused any readings."""
    if not (causes := +intake.refusals):
        return
    counts = ", ".join(
        words.text("warnings.refusals", count, cause=words.label(cause, "causes"))
        for cause, count in causes.most_common()
    )
    examples = [
        words.text(
            f"warnings.last_refusal.{each.kind}",
            id=repr(each.id),
            time=words.date(refusal.time_s),
            quantity=each.quantity,
            detail=refusal.detail,
        )
        for each in intake.sensors(end_s)
        if (refusal := each.refusal)
    ]
    summary = words.text("warnings.refused", causes.total(), causes=counts)
    yield " ".join([summary, *examples[:MAX_REFUSALS_SHOWN]])


def measured_warnings(
    measured: MeasuredTemperatures, errors: Sequence[SectionErrors], words: Wording
) -> Iterator[str]:
    """Sentences on the measured temperatures that were not used, or put the study in doubt."""
    file = measured.path.name
    if unknown := measured.unknown:
        names = words.names("section", unknown)
        yield words.text("warnings.unknown", unknown.total(), file=file, names=names)
    left_out = sum((each.left_out for each in errors), Counter(outside=measured.outside))
    for reason, count in left_out.items():
        yield words.text(f"warnings.measured.{reason}", count, file=file)

    def named(sections: Iterable[SectionErrors]) -> str:
        return words.names("section", [f"{each.line}/{each.section}" for each in sections])

    for trouble, count in sum((each.sensor_trouble for each in errors), Counter[str]()).items():
        names = named(each for each in errors if each.sensor_trouble[trouble])
        yield words.text(f"warnings.measured.{trouble}", count, file=file, names=names)
    if hotter := [each for each in errors if each.count and each.bias_k > OVERHEATED_FROM_K]:
        hotter.sort(key=lambda each: -each.bias_k)
        bias = words.kelvins(hotter[0].bias_k, "-")
        yield words.text("warnings.measured.hotter", names=named(hotter), bias=bias)


def static_warnings(lines: Iterable[LineSummary], words: Wording) -> Iterator[str]:
    if ids := [line.id for line in lines if line.static_a[0] < MIN_RATING_FOR_LOADING_A]:
        yield words.text("warnings.no_static", names=words.names("line", ids))


def file_name(source: Input) -> str:
    return PurePath(source.file.name).name


def _step_remarks(key: str, series: Iterable[Coverage], words: Wording) -> Iterator[str]:
    """The text `key` once for each group of stations, or of lines, that share a step."""
    ids_of = defaultdict(list)
    for each in series:
        ids_of[each.kind, each.step_s].append(each.id)
    for (kind, step_s), ids in ids_of.items():
        yield words.text(key, names=words.names(kind, ids), step=words.duration(step_s))


def _file_warnings(source: Input, words: Wording) -> Iterator[str]:
    file = file_name(source)
    for warning in source.file.warnings:
        yield words.text("notes.file", file=file, note=warning)
    if source.unsorted:
        yield words.text("warnings.unsorted", source.unsorted, file=file)
    if unknown := source.unknown_ids:
        names = words.names(source.kind, unknown)
        yield words.text("warnings.unknown", unknown.total(), file=file, names=names)
    rows = source.rows - unknown.total()
    for quantity in source.file.quantities:
        if missing := rows - source.values[quantity]:
            total = words.whole(rows)
            yield words.text("warnings.missing", missing, file=file, quantity=quantity, total=total)


def _distance_warnings(settings: Settings, source: Input, words: Wording) -> Iterator[str]:
    if not (site := source.file.site):
        return
    stations = {settings.stations[number].id for number in source.series}
    distances = [
        (_distance_km(site, section), line.id)
        for line in settings.lines
        for section in line.sections
        if stations.intersection(section.stations)
    ]
    distance_km, line_id = max(distances, default=(0.0, ""))
    if distance_km > FAR_KM:
        yield words.text(
            "warnings.far",
            file=file_name(source),
            site=repr(site.name),
            distance=words.whole(distance_km),
            line=repr(line_id),
        )


def _distance_km(site: Site, section: Section) -> float:
    """The great-circle distance, by the spherical law of cosines."""
    here, there = math.radians(site.latitude), math.radians(section.latitude)
    apart = math.radians(site.longitude - section.longitude)
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(apart)
    return EARTH_RADIUS_KM * math.acos(max(-1.0, min(cosine, 1.0)))


def _unmeasured_warnings(settings: Settings, history: History, words: Wording) -> Iterator[str]:
    found: defaultdict[int, set[str]] = defaultdict(set)
    for source in history.inputs:
        for number in source.series:
            found[number].update(source.file.quantities)
    lacking = defaultdict(list)
    for number, station in enumerate(settings.stations):
        for quantity in station.measures:
            if number in found and quantity not in found[number]:
                lacking[quantity].append(station.id)
    for quantity, ids in lacking.items():
        names = words.names("station", ids)
        yield words.text("warnings.unmeasured", quantity=quantity, names=names)


def _coverage_warnings(history: History, series: list[Coverage], words: Wording) -> Iterator[str]:
    kind, span_s = series[0].kind, (history.start_s, history.end_s)
    if silent := [each.id for each in series if not each.rows]:
        yield words.text(f"warnings.silent.{kind}", names=words.names(kind, silent))
    if repeated := [each for each in series if each.repeats]:
        yield words.text(
            "warnings.repeated",
            sum(each.repeats for each in repeated),
            names=words.names(kind, [each.id for each in repeated]),
            conflicts=words.whole(sum(each.conflicts for each in repeated)),
        )
    gaps_s = {each.id: gaps for each in series if each.rows and (gaps := each.gaps_s(*span_s))}
    if gaps_s:
        worst = max(
            (each for each in series if each.id in gaps_s),
            key=lambda each: each.longest_silence(*span_s)[0],
        )
        longest_s, from_s = worst.longest_silence(*span_s)
        count = sum(gaps.total() for gaps in gaps_s.values())
        summary = words.text(f"warnings.gaps.{kind}", count, names=words.names(kind, gaps_s))
        longest = words.text(
            "warnings.longest_gap_of" if len(gaps_s) > 1 else "warnings.longest_gap",
            length=words.duration(longest_s),
            start=words.date(from_s),
            id=repr(worst.id),
            share=words.percentage(longest_s / (span_s[1] - span_s[0])),
        )
        yield f"{summary} {longest}"
