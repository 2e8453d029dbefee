"""Runs a whole replay, from a sorted history to the output files."""

from collections.abc import Callable, Iterator
from datetime import timedelta, timezone, tzinfo
from itertools import islice
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

from dlr.settings import Settings
from dlr.settings.connections import Http, Mqtt
from dlr.studies.replay.backtest import plan_for
from dlr.studies.replay.executors import DaskExecutor, LocalExecutor, ReplayExecutor
from dlr.studies.replay.feed import Feed, Moment
from dlr.studies.replay.history import History
from dlr.studies.replay.measured import MeasuredTemperatures
from dlr.studies.replay.output import REPORT_FILE, SUMMARY_FILE, OutputFolder
from dlr.studies.replay.partition import ReplayOptions
from dlr.studies.replay.report import Findings, report_html
from dlr.studies.replay.summary import summary_json

# The size of a batch bounds the memory for its readings and its CSV rows.
MAX_TICKS_PER_BATCH = 512
MAX_SECTIONS_PER_BATCH = 100_000


def replay(
    settings: Settings,
    history: History,
    folder: OutputFolder,
    *,
    measured: MeasuredTemperatures | None = None,
    zone: tzinfo | None = None,
    wants_sections: bool = True,
    write_points: Callable[[bytes], None] | None = None,
    dask_client: Any = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Findings:
    options = ReplayOptions(
        settings=_without_connections(settings),
        zone=_report_zone(settings, history, zone),
        span_s=(history.start_s, history.end_s),
        plan=plan_for(settings, history),
        has_currents=history.has_currents,
        has_measured=measured is not None,
        wants_sections=wants_sections,
        wants_points=write_points is not None,
    )
    feed = Feed(settings, history, measured)
    executor: ReplayExecutor = (
        DaskExecutor(dask_client, options) if dask_client else LocalExecutor(options)
    )
    sections = sum(len(line.sections) for line in settings.lines)
    length = min(MAX_TICKS_PER_BATCH, max(1, MAX_SECTIONS_PER_BATCH // sections))

    def batches() -> Iterator[list[Moment]]:
        moments = feed.moments()
        while batch := list(islice(moments, length)):
            on_progress((batch[0].time_s - history.start_s) / (history.end_s - history.start_s))
            yield batch

    for outputs in executor.rate(batches()):
        folder.write_rows(outputs)
        if write_points:
            write_points(b"".join(points for output in outputs for points in output.points))
    on_progress(1.0)
    findings = Findings(
        settings=options.settings,
        history=history,
        zone=options.zone,
        plan=options.plan,
        lines=executor.summaries(history.end_s),
        measured=measured,
        intake=feed.intake,
    )
    folder.write(REPORT_FILE, (piece.encode() for piece in report_html(findings)))
    folder.write(SUMMARY_FILE, [summary_json(findings)])
    folder.finish()
    return findings


def _without_connections(settings: Settings) -> Settings:
    """The settings without passwords, tokens or webhook, safe for a cluster and the report."""
    alarms = settings.alarms.model_copy(update={"webhook_url": None})
    unused = {"mqtt": Mqtt(), "http": Http(), "influxdb": None, "alarms": alarms}
    return settings.model_copy(update=unused)


def _report_zone(settings: Settings, history: History, of_files: tzinfo | None) -> tzinfo:
    """The configured time zone, else that of the files, else the nearest to local solar time."""
    if "timezone" in settings.model_fields_set:
        return ZoneInfo(settings.timezone)
    if of_files:
        return of_files
    for each in history.inputs:
        if each.file.site:
            return timezone(timedelta(seconds=each.file.site.utc_offset_s))
    longitude = median(section.longitude for line in settings.lines for section in line.sections)
    return timezone(timedelta(hours=round(longitude / 15)))
