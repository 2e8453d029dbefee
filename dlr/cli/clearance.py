"""`dlr clearance`: each surveyed span's clearance temperature, and the design verdict."""

import argparse
import logging
from collections import Counter
from collections.abc import Sequence

from numpy.typing import ArrayLike

from dlr.cli import study_options
from dlr.cli.output import Cell, Columns, add_format_option, write_columns
from dlr.cli.study_options import AIR_RANGE_C, MAX_PLOTTED, add_number_option
from dlr.cli.table_options import add_table_options, read_options
from dlr.studies.clearance import NEAR_LIMIT_M, Judgement, Verdict, judge_spans
from dlr.studies.results import rounded_down, rounded_up
from dlr.survey import SurveyedSpan, load_survey

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: dlr clearance survey.csv --voltage-kv 220 --plot profile.png"
    parser.add_argument("file", metavar="FILE", help="the survey: CSV or .xlsx, a row a point")
    study_options.add_own_conductors_option(parser)
    study_options.add_plot_option(parser, "each span's wire, as surveyed and at its limit")
    add_format_option(parser)
    study_options.add_circuit_flags(parser.add_argument_group("for spans that leave them out"))
    verdict = parser.add_argument_group("the design verdict")
    add_number_option(verdict, "--voltage-kv", (0.1, 2500), "without it no span is exempt")
    add_number_option(
        verdict,
        "--highest-air-temperature-c",
        AIR_RANGE_C,
        "the region's record; default: %(default)g",
        default=45.0,
    )
    add_number_option(
        verdict, "--latitude", (-90, 90), study_options.WEATHER_FLAGS["latitude"], default=0.0
    )
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    survey = load_survey(
        arguments.file,
        conductor_named=study_options.conductor_finder(arguments),
        options=read_options(arguments),
        subconductors=arguments.subconductors or 1,
        direct_current=arguments.direct_current,
    )
    judgements = judge_spans(
        survey.spans, arguments.highest_air_temperature_c, arguments.latitude, arguments.voltage_kv
    )
    for warning in survey.warnings:
        log.warning("%s", warning)
    lowest_first = sorted(survey.spans, key=lambda span: span.clearance_temperature_c)
    _summarise(lowest_first[0], judgements, arguments)
    if arguments.plot:
        from dlr.studies.plots import plot_profiles  # matplotlib is slow to import

        crowded = len(survey.spans) > MAX_PLOTTED
        if crowded:
            log.info("the plot shows the %d spans with the lowest limits", MAX_PLOTTED)
        plot_profiles(arguments.plot, lowest_first[:MAX_PLOTTED] if crowded else survey.spans)
    write_columns(_columns(survey.spans, judgements), arguments.format)
    return 0


def _summarise(
    lowest: SurveyedSpan, judgements: Sequence[Judgement], arguments: argparse.Namespace
) -> None:
    lowest_c = rounded_down(lowest.clearance_temperature_c, 2)
    log.info("the lowest clearance temperature is %g °C, in span %r", lowest_c, lowest.name)
    counts = Counter(each.verdict for each in judgements)
    hottest = f"with no current in air of {arguments.highest_air_temperature_c:g} °C"
    if counts[Verdict.FAILS]:
        failing = f"{counts[Verdict.FAILS]} of {len(judgements)} spans"
        log.warning("the line fails: it is too low in %s %s", failing, hottest)
    elif not counts[Verdict.LIMITS]:
        log.info("clearances hold %s, and by the standard do not limit the current", hottest)
    else:
        unknown = "; without --voltage-kv no span is exempt" * (arguments.voltage_kv is None)
        log.info("clearances hold %s, but limit the current%s", hottest, unknown)


def _columns(spans: Sequence[SurveyedSpan], judgements: Sequence[Judgement]) -> Columns:
    def down(values: ArrayLike) -> Sequence[Cell]:
        return list(rounded_down(values, 2))

    def up(values: ArrayLike) -> Sequence[Cell]:
        return list(rounded_up(values, 2))

    return {
        #: Its name.
        "span": [span.name for span in spans],
        #: The lowest over the span's points; at most 1500.
        "clearance_temperature_c": down([span.clearance_temperature_c for span in spans]),
        #: Where the point that sets it is.
        "limiting_x_m": [span.limiting_point.x_m for span in spans],
        #: That point's `obstacle`.
        "limiting_obstacle": [span.limiting_point.obstacle or None for span in spans],
        #: The design verdict. No span is exempt without `--voltage-kv`, or if another fails.
        "verdict": [each.verdict.value for each in judgements],
        #: The least height of the surveyed wire above a least clearance.
        "surveyed_margin_m": down([span.surveyed_margin_m for span in spans]),
        #: That margin is under 1 m, which the standard singles out.
        "within_1m": [round(span.surveyed_margin_m, 6) < NEAR_LIMIT_M for span in spans],
        #: The wire's temperature at the survey.
        "surveyed_temperature_c": down([span.wire.surveyed_temperature_c for span in spans]),
        #: It was measured, rather than computed.
        "temperature_measured": [span.temperature_is_measured for span in spans],
        #: Horizontal, as surveyed.
        "stress_n_mm2": up([span.wire.stress_n_mm2(span.wire.surveyed_slack) for span in spans]),
        #: The most by which the least-squares wire misses a measurement; empty for a single one.
        "residual_m": up([span.residual_m for span in spans]),
        #: For comparison, by the parabola of STO section 6.3. Only for a span under 450 m whose
        #: ends differ in height by under a tenth of its length.
        "level_span_temperature_c": down([span.level_span_temperature_c for span in spans]),
        #: With no current, in a calm and the design sun, in the hottest air.
        "unloaded_temperature_c": up([each.unloaded_temperature_c for each in judgements]),
    }
