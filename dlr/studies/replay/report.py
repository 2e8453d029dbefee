"""The report of a replay: one self-contained HTML file in the configured language."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property, lru_cache
from importlib.metadata import version

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.filters import do_mark_safe
from numpy.typing import ArrayLike

from dlr.settings import Settings
from dlr.studies.replay import charts, remarks
from dlr.studies.replay.backtest import MAX_STEP_S, OTHER_METHOD, Plan
from dlr.studies.replay.comparison import SectionErrors
from dlr.studies.replay.history import History
from dlr.studies.replay.measured import MeasuredTemperatures
from dlr.studies.replay.statistics import LineSummary
from dlr.studies.replay.verdict import Verdict
from dlr.studies.replay.wording import Wording
from dlr.telemetry.intake import Intake

SHARES = (0.5, 0.9, 0.95, 0.99)
MAX_LINES_UNFOLDED = 5
MAX_LINES_IN_DETAIL = 1000
MAX_SECTIONS_PLOTTED = 20
FILTERS = (
    "number",
    "whole",
    "amperes",
    "gain",
    "hours",
    "percentage",
    "unit",
    "label",
    "date",
    "duration",
    "risk",
    "excess",
    "kelvins",
)
"""The methods of `Wording` that the templates use."""


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The results of a replay, from which the report is written."""

    settings: Settings
    history: History
    zone: tzinfo
    plan: Plan
    lines: list[LineSummary]
    measured: MeasuredTemperatures | None
    intake: Intake
    """The checks that the readings passed, with their counts of refusals."""

    @property
    def period_s(self) -> float:
        return self.history.end_s - self.history.start_s

    @cached_property
    def ratios(self) -> list[list[float]]:
        """For each line, the rating over the static one that held for each of `SHARES`."""
        return [line.ratings.held_for(SHARES).tolist() for line in self.lines]

    @cached_property
    def errors(self) -> list[SectionErrors]:
        """Of every section with measured temperatures."""
        return [each for line in self.lines for each in line.measured]

    def verdict(self, lines: Sequence[LineSummary]) -> Verdict:
        return Verdict(lines, self.plan, self.settings.firm)

    @cached_property
    def warnings(self) -> list[str]:
        """The warnings in English, for the log."""
        return list(self.warnings_in(Wording()))

    def warnings_in(self, words: Wording) -> Iterator[str]:
        yield from remarks.warnings(self.settings, self.history, words)
        yield from remarks.refusal_warnings(self.intake, self.history.end_s, words)
        if self.measured:
            yield from remarks.measured_warnings(self.measured, self.errors, words)
        yield from remarks.static_warnings(self.lines, words)
        worst = max(self.lines, key=lambda line: line.fallback_s)
        if worst.fallback_s:
            key = "warnings.most_fallback" if len(self.lines) > 1 else "warnings.fallback"
            share = words.percentage(worst.fallback_s / self.period_s)
            yield words.text(key, line=repr(worst.id), share=share)


def report_html(findings: Findings) -> Iterator[str]:
    settings, lines = findings.settings, findings.lines
    words = Wording(settings.language, findings.zone)
    sections = [(line, section) for line in settings.lines for section in line.sections]
    methods = sorted({settings.method_of(line, each) for line, each in sections})
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    @lru_cache(maxsize=1024, typed=True)  # most texts recur on every line
    def text_html(key: str, count: int = 0, **values: object) -> object:
        """A text of `[report]`, filled in. Formatting a safe string escapes the values."""
        template = do_mark_safe(words.html_template(key, count))
        return template.format(count=words.whole(count), **values)

    for each in FILTERS:
        environment.filters[each] = getattr(words, each)
    environment.filters["file_name"] = remarks.file_name
    environment.globals |= {
        "t": text_html,
        "words": words,
        "charts": charts,
        "findings": findings,
        "firm": settings.firm,
        "max_step_s": MAX_STEP_S,
        "has_other_wire": methods != [OTHER_METHOD],
        "shares": SHARES,
        "period_s": findings.period_s,
        "zone": str(findings.zone),
    }
    by_risk = sorted(range(len(lines)), key=lambda row: -lines[row].too_high_s)
    over_table = [line.over_table.held_for(SHARES) for line in lines if line.over_table]
    compared = [each for each in findings.errors if each.count]
    return environment.get_template("report.html").generate(
        warnings=list(findings.warnings_in(words)),
        notes=remarks.notes(findings.history, words),
        settings=settings,
        history=findings.history,
        lines=list(zip(lines, settings.lines, findings.ratios, strict=True)),
        median_ratios=_of_median_line(findings.ratios),
        table_ratios=_of_median_line(over_table),
        plotted=sorted(compared, key=lambda each: -each.rmse_k)[:MAX_SECTIONS_PLOTTED],
        riskiest=lines[by_risk[0]],
        detailed=set(by_risk[:MAX_LINES_IN_DETAIL]),
        unfolded=len(lines) <= MAX_LINES_UNFOLDED,
        operations=[line.operation for line in lines if line.operation],
        methods=methods,
        sections=len(sections),
        without_azimuth=sum(each.azimuth_deg is None for _, each in sections),
        version=version("dlr"),
    )


def _of_median_line(ratios: Sequence[ArrayLike]) -> list[float]:
    """For each of `SHARES`; empty if there is no line."""
    return (
        list(np.quantile(np.array(ratios), 0.5, axis=0, method="lower").tolist()) if ratios else []
    )
