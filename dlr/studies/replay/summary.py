"""The report's main figures as JSON, for programs. Keys stay from release to release."""

from typing import Any

import orjson

from dlr.base.times import iso_time
from dlr.rating.fields import DECIMALS
from dlr.studies.replay.comparison import SectionErrors
from dlr.studies.replay.report import SHARES, Findings
from dlr.studies.replay.statistics import Distribution, LineSummary
from dlr.studies.replay.verdict import Outcome, Verdict

FORMAT_VERSION = 1


def summary_json(findings: Findings) -> bytes:
    summary = {
        #: Of this format.
        "version": FORMAT_VERSION,
        #: Of the history, in UTC.
        "start": iso_time(findings.history.start_s),
        #: Likewise.
        "end": iso_time(findings.history.end_s),
        #: The settings under `firm`.
        "firm": findings.settings.firm.model_dump(),
        #: The report's, in English.
        "warnings": findings.warnings,
        #: An object for each line.
        "lines": [_line(findings, line) for line in findings.lines],
    }
    return orjson.dumps(_tidied(summary), option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def _line(findings: Findings, line: LineSummary) -> dict[str, Any]:
    verdict = findings.verdict([line])
    return {
        #: Its id.
        "line": line.id,
        #: The admissible current's gain over `static_rating_a` that held for `50`, `90`, `95` and
        #: `99` % of the time, gaps included.
        "gain_pct": _gains_pct(line.ratings),
        #: The same over `table_rating_a`, where no static rating is configured.
        "gain_over_table_pct": line.over_table and _gains_pct(line.over_table),
        #: The time for which the admissible current was under the static rating, while no weather
        #: reading was lost.
        "static_too_high_s": line.too_high_s,
        #: The time for which a weather reading was lost.
        "fallback_s": line.fallback_s,
        #: `tested`; `short` if the record is too short to confirm the promise; `too_sparse`; or
        #: `no_starts`.
        "back_test": _state(verdict),
        #: The time that the back-test's starts cover.
        "tested_s": line.scores.tested_s,
        #: An object for each rating of the back-test, by its name.
        "ratings": {case: _rating(line, each) for case, each in verdict.outcomes.items()},
        #: An object for each section that has measured temperatures.
        "measured": list(map(_errors, line.measured)),
    }


def _state(verdict: Verdict) -> str:
    if verdict.tested:
        return "short" if verdict.is_short else "tested"
    return "too_sparse" if verdict.too_sparse else "no_starts"


def _rating(line: LineSummary, outcome: Outcome) -> dict[str, Any]:
    figures: dict[str, Any] = {
        #: Its mean over the whole period.
        "mean_a": line.mean_a[outcome.case],
        #: Of that mean over the static rating's.
        "gain_pct": _gain_pct(outcome.mean_ratio("static")),
        #: Likewise over the table's, where no static rating is configured.
        "gain_over_table_pct": _gain_pct(outcome.mean_ratio("table")),
    }
    if score := line.scores.by_case.get(outcome.case):
        figures |= {
            #: How many were tried. This key and those below are there only if it was tested.
            "starts": score.starts,
            #: The starts that passed the admissible temperature by over 1 K.
            "overheated": score.overheated,
            #: Their share.
            "overheated_pct": 100 * score.overheated_share,
            #: The most by which any start passed it.
            "worst_excess_k": score.worst_excess_k,
            #: When that one began.
            "worst_start": iso_time(score.worst_start_s) if score.worst_excess_k else None,
            #: It keeps to `firm.risk_pct` and `firm.worst_excess_k`.
            "within_promise": not outcome.broken,
        }
    return figures


def _errors(errors: SectionErrors) -> dict[str, Any]:
    counts = {
        #: Its id.
        "section": errors.section,
        #: Those that were compared. With none, the errors below are left out.
        "readings": errors.count,
        #: Those that could not be.
        "left_out": errors.left_out.total(),
    }
    if not errors.count:
        return counts
    return counts | {
        #: The mean of measured less computed. Above 0, the wire is hotter than dlr computes.
        "bias_k": errors.bias_k,
        #: The root of that difference's mean square.
        "rmse_k": errors.rmse_k,
        #: The difference furthest from 0.
        "worst_error_k": errors.worst_k,
        #: When that was.
        "worst_time": iso_time(errors.worst_s),
    }


def _gains_pct(ratios: Distribution) -> dict[str, float | None]:
    """By the percentage of the time for which each held."""
    return {f"{100 * share:g}": _gain_pct(float(ratios.held_for(share))) for share in SHARES}


def _gain_pct(ratio: float | None) -> float | None:
    return None if ratio is None else 100 * (ratio - 1)


def _tidied(value: Any) -> Any:
    """As the service publishes values: rounded, and without what is unknown."""
    if isinstance(value, dict):
        return {key: _tidied(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return list(map(_tidied, value))
    return round(value, DECIMALS) + 0.0 if isinstance(value, float) else value
