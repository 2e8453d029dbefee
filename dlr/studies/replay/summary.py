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
        "version": FORMAT_VERSION,
        "start": iso_time(findings.history.start_s),
        "end": iso_time(findings.history.end_s),
        "firm": findings.settings.firm.model_dump(),
        "warnings": findings.warnings,
        "lines": [_line(findings, line) for line in findings.lines],
    }
    return orjson.dumps(_tidied(summary), option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def _line(findings: Findings, line: LineSummary) -> dict[str, Any]:
    verdict = findings.verdict([line])
    return {
        "line": line.id,
        "gain_pct": _gains_pct(line.ratings),
        "gain_over_table_pct": line.over_table and _gains_pct(line.over_table),
        "static_too_high_s": line.too_high_s,
        "fallback_s": line.fallback_s,
        "back_test": _state(verdict),
        "tested_s": line.scores.tested_s,
        "ratings": {case: _rating(line, each) for case, each in verdict.outcomes.items()},
        "measured": list(map(_errors, line.measured)),
    }


def _state(verdict: Verdict) -> str:
    if verdict.tested:
        return "short" if verdict.is_short else "tested"
    return "too_sparse" if verdict.too_sparse else "no_starts"


def _rating(line: LineSummary, outcome: Outcome) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "mean_a": line.mean_a[outcome.case],
        "gain_pct": _gain_pct(outcome.mean_ratio("static")),
        "gain_over_table_pct": _gain_pct(outcome.mean_ratio("table")),
    }
    if score := line.scores.by_case.get(outcome.case):
        figures |= {
            "starts": score.starts,
            "overheated": score.overheated,
            "overheated_pct": 100 * score.overheated_share,
            "worst_excess_k": score.worst_excess_k,
            "worst_start": iso_time(score.worst_start_s) if score.worst_excess_k else None,
            "within_promise": not outcome.broken,
        }
    return figures


def _errors(errors: SectionErrors) -> dict[str, Any]:
    counts = {
        "section": errors.section,
        "readings": errors.count,
        "left_out": errors.left_out.total(),
    }
    if not errors.count:
        return counts
    return counts | {
        "bias_k": errors.bias_k,
        "rmse_k": errors.rmse_k,
        "worst_error_k": errors.worst_k,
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
