"""What the back-test says of one line or of many, for the report and the summary file."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from dlr.settings.firm import Firm
from dlr.studies.replay.backtest import CASES, Plan, Score
from dlr.studies.replay.statistics import LineSummary, ratio_of

LULLS_SEEN_UP_TO_S = 120.0
"""Rows further apart may miss a lull that would have overheated the wire."""


def keeps_promise(score: Score, firm: Firm) -> bool:
    is_rare = 100 * score.overheated <= firm.risk_pct * score.starts
    is_mild = not score.overheated or score.worst_excess_k <= firm.worst_excess_k
    return is_rare and is_mild


@dataclass(frozen=True)
class Outcome:
    """One rating on some lines: the median line's gain, and the worst line's risk."""

    case: str
    lines: Sequence[LineSummary]
    """Those that have this rating."""
    firm: Firm

    def mean_ratio(self, reference: str) -> float | None:
        """The mean rating over the mean of another; None if no line has both."""
        means = (line.mean_a for line in self.lines if reference in line.mean_a)
        ratios = [float(ratio_of(each[self.case], each[reference])) for each in means]
        return median_low(ratios) if ratios else None

    @property
    def scores(self) -> dict[str, Score]:
        """By line, for those that were tested."""
        tested = (line for line in self.lines if self.case in line.scores.by_case)
        return {line.id: line.scores.by_case[self.case] for line in tested}

    @property
    def most_often(self) -> tuple[str, Score]:
        return max(self.scores.items(), key=lambda each: each[1].overheated_share)

    @property
    def hottest(self) -> tuple[str, Score]:
        return max(self.scores.items(), key=lambda each: each[1].worst_excess_k)

    @property
    def broken(self) -> list[str]:
        """The lines on which this rating would not keep the firm rating's promise."""
        return [id_ for id_, score in self.scores.items() if not keeps_promise(score, self.firm)]


class Verdict:
    def __init__(self, lines: Sequence[LineSummary], plan: Plan, firm: Firm) -> None:
        self.outcomes = {
            case: Outcome(case, rated, firm)
            for case in CASES
            if (rated := [line for line in lines if case in line.mean_a])
        }
        self.tested = [line for line in lines if line.scores.by_case]
        self.too_sparse = [line.id for line in lines if plan.is_too_sparse(line.id)]
        self.without_starts = [
            line.id for line in lines if not (line.scores.by_case or plan.is_too_sparse(line.id))
        ]
        self.sparsest_s = max((plan.steps_s[id_] for id_ in self.too_sparse), default=0.0)
        self.step_s = max((plan.steps_s[line.id] for line in self.tested), default=0.0)
        """Between the rows of the tested lines, at most."""
        self.may_miss_lulls = self.step_s > LULLS_SEEN_UP_TO_S
        self.tested_s = min((line.scores.tested_s for line in self.tested), default=0.0)
        # Starts that overlap share their lulls. A risk of 1 % needs a hundred that do not.
        self.needed_s = 60 * firm.minutes * 100 / firm.risk_pct
        self.is_short = bool(self.tested) and self.tested_s < self.needed_s
