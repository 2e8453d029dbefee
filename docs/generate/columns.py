"""The columns that commands read and write. A test holds them equal to what is written."""

from collections.abc import Iterator
from dataclasses import fields

from dlr.base.quantities import CURRENT, WEATHER_QUANTITIES
from dlr.cli import check_table, clearance, losses, route, select
from dlr.cli import table as table_command
from dlr.io.history import cells, directions, names, records, stamps, toa5
from dlr.studies import design
from dlr.studies.cases import columns
from dlr.studies.clearance import Verdict
from dlr.studies.replay import summary
from dlr.survey import reading, sky
from dlr.tables.units import unit_names
from dlr.telemetry.sources import RAW_SENTINELS
from dlr.thermal.conductor import Conductor
from docs.generate.markdown import bounds, code, link, table
from docs.generate.meanings import comments, docstring

SOURCE = "the readers and writers of tables in `dlr`, and their comments"


def blocks() -> Iterator[str]:
    yield "# Columns of tables"
    yield (
        "[Table files](../engineer/files.md) says how a file is read. Studies round toward the "
        "safe side: ratings, times and limits down; steady temperatures and the anti-icing "
        "current up."
    )
    yield from _cases()
    yield from _studies()
    yield from _surveys()
    for command, module in (("route", route), ("check --format", check_table)):
        yield f"## Results of `dlr {command}`"
        yield _meanings(comments(module))
    yield from _histories()
    yield from _summary()


def _meanings(meanings: dict[str, str], heading: str = "column") -> str:
    return table((heading, "meaning"), ((code(name), text) for name, text in meanings.items()))


def _attributes(*classes: type) -> dict[str, str]:
    return {field.name: docstring(each, field.name) for each in classes for field in fields(each)}


def _histories() -> Iterator[str]:
    yield "## Histories"
    yield "The first unit is the default. Each may be spelt out, or be in tenths."
    read = (*WEATHER_QUANTITIES, CURRENT.name)
    yield table(("column", "units"), ((code(key), code(*unit_names(key))) for key in read))
    yield table(
        ("read as", "names or words"),
        [
            (code("time"), code(*names.TIME_NAMES)),
            ("a time in parts", "; ".join(" + ".join(order) for order in stamps.ORDERS)),
            ("phases, in a current's name", code(*map(" ".join, names.PHASE_LABELS))),
            ("the wind's components", code(*records.COMPONENTS)),
            ("a direction", code(directions.POINTS)),
            ("a failed reading", code(*sorted(cells.MISSING_WORDS), *RAW_SENTINELS)),
            ("the same in TOA5, besides", code(*toa5.OVER_RANGE_CODES)),
        ],
    )


def _cases() -> Iterator[str]:
    yield "## Cases for `dlr rate`"
    flags = link("`dlr rate`", "flags", "commands.md")
    yield f"The columns are named as a case's {flags}, with underscores, and mean the same."
    ranges = ((code(name), bounds(*ends)) for name, ends in columns.RANGES.items())
    yield table(("column", "range"), ranges)
    yield "## Results of `dlr rate`"
    needs = {name: code(*inputs) for name, inputs in columns.RESULT_COLUMNS.items()}
    needs |= dict.fromkeys(columns.WIRE_RESULTS, "wires in parallel")
    meanings = comments(columns)
    results = (
        (code(name), its, code(*columns.RESULT_METHODS.get(name, ())), meanings[name])
        for name, its in needs.items()
    )
    yield table(("column", "needs", "only by", "meaning"), results)


def _studies() -> Iterator[str]:
    yield "## Results of `dlr table`"
    yield "Of several methods, each has its own results, as `sto_table_emergency_current_a`."
    own = comments(table_command)
    keys = {name: own.pop(name) for name in ("conductor", "air_temperature_c")}
    wire = {table_command.LIMITING_WIRE: docstring(table_command, "LIMITING_WIRE")}
    yield _meanings(
        keys | _attributes(design.Ratings) | wire | own | _attributes(design.HeatingTimes)
    )
    yield "## Results of `dlr select`"
    own = comments(select)
    properties = {name: docstring(Conductor, name) for name in select.PROPERTIES_SHOWN}
    yield _meanings({"conductor": own["conductor"]} | properties | own)
    yield "## Added by `--pue`"
    yield _meanings(_attributes(design.PueRatings))
    yield "## Results of `dlr losses`"
    yield _meanings(comments(losses))


def _surveys() -> Iterator[str]:
    yield "## Surveys"
    yield "A row is a point. A value of the span may stand in one of its rows, or in all."
    ranges = reading.SPAN_RANGES | reading.POINT_RANGES | sky.SKY_RANGES
    takes = {name: bounds(*ends) for name, ends in ranges.items()}
    takes |= dict.fromkeys(reading.BOOLEAN_COLUMNS, code("true", "false"))
    takes |= {"x_m": "0 to `length_m`", "sky": code(*sky.SKIES)}
    meanings = comments(reading) | comments(sky) | {"sky": docstring(sky, "SKIES")}
    rows = (
        (
            code(name) + " **required**" * (name in reading.REQUIRED_COLUMNS),
            takes.get(name, "text"),
            meanings[name],
        )
        for name in (*reading.COLUMNS, "sky", *sky.SKY_RANGES)
    )
    yield table(("column", "takes", "meaning"), rows)
    yield "## Results of `dlr clearance`"
    yield _meanings(comments(clearance))
    yield "### Verdicts"
    yield _meanings({each: docstring(Verdict, each.name) for each in Verdict}, "verdict")


def _summary() -> Iterator[str]:
    yield "## Replay's `summary.json`"
    yield "What is unknown is left out."
    for heading, writer in {
        "key": summary.summary_json,
        "in `lines`": summary._line,
        "in `ratings`": summary._rating,
        "in `measured`": summary._errors,
    }.items():
        yield _meanings(comments(writer), heading)
