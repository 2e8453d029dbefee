"""Writes the dashboards with Grafana's SDK, and the texts of the alert rule."""

import argparse
import json
import re
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import available_timezones

from grafana_foundation_sdk.builders import common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.builders import text as prose
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.runtime import UnknownDataquery
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

from dlr.texts import DEFAULT_LANGUAGE, Language, language, language_codes

Panel = TypeVar("Panel", stat.Panel, table.Panel, timeseries.Panel)

FOLDER = Path(__file__).parent
ALERT_FILE = "alerting/silence.yaml"
SOURCE = style.DataSourceRef(type_val="influxdb", uid="dlr-influxdb")
# Escaped as a regular expression, an id cannot end the literal that it stands in.
THIS_LINE = '"line" =~ /^${line:regex}$/'
FRESH = "time > now() - $fresh AND time <= now()"
BY_INTERVAL = "$timeFilter GROUP BY time($__interval) fill(null)"
CELSIUS, PERCENT = "celsius", "percent"

PRESENT_FIELDS = (
    "loading_pct",
    "regime",
    "overload_time_s",
    "current_a",
    "firm_admissible_current_a",
    "admissible_current_a",
    "emergency_current_a",
    "conductor_temperature_c",
    "quality",
)
STATE_FIELDS = ("regime", "quality", "conductor_temperature_c")
"""Those of them that stand in the first row of a line's dashboard."""
TROUBLE = {
    "fallback": "yellow",
    "warning": "yellow",
    "lost": "yellow",
    "fault": "yellow",
    "overload": "orange",
    "major": "orange",
    "emergency": "red",
    "critical": "red",
}
CURVE_COLOURS = {
    "current_a": "blue",
    "firm_admissible_current_a": "green",
    "admissible_current_a": "orange",
    "emergency_current_a": "red",
    "static_rating_a": "gray",
}


class InfluxQl(Builder[UnknownDataquery]):
    """The SDK has no builder for InfluxDB."""

    def __init__(
        self, query: str, result_format: str = "table", alias: str = "$col", ref: str = "A"
    ) -> None:
        self._query = {"refId": ref, "rawQuery": True, "query": query}
        self._query |= {"resultFormat": result_format, "alias": alias}

    def build(self) -> UnknownDataquery:
        return UnknownDataquery(self._query)


def label(text: Language, field: str) -> str:
    return text.table("grafana.field").get(field, field.replace("_", " ").capitalize())


def alias(text: Language, field: str) -> str:
    """A field's label as a quoted InfluxQL identifier."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", label(text, field)) + '"'


def labelled(text: Language, *fields: str) -> list[str]:
    return [f'"{field}" AS {alias(text, field)}' for field in fields]


def unit_of(text: Language, field: str) -> str | None:
    """Grafana's unit for a field, by the ending of its name."""
    units = {"a": f"suffix: {text('grafana.unit.a')}", "c": CELSIUS, "pct": PERCENT, "s": "dthms"}
    return units.get(field.rpartition("_")[2])


def translations(text: Language, table_name: str) -> dict[str, str]:
    """The stored names or values that this language shows under another word."""
    return {stored: shown for stored, shown in text.table(table_name).items() if shown != stored}


def latest(measurement: str, names: list[str], where: str, by: str) -> str:
    """Each series' newest point, whole: `last(field)` would bring back a value since lost."""
    return (
        f'SELECT {", ".join(names)} FROM "{measurement}" WHERE {where} '
        f'GROUP BY "{by}" ORDER BY time DESC LIMIT 1'
    )


def standing_alarms(where: str) -> str:
    return (
        'SELECT "line", "kind", "severity", "state", "message" FROM '
        f'(SELECT last("state") AS "state", "severity", "message" FROM "alarm" {where}'
        """GROUP BY "line", "kind") WHERE "state" != 'cleared'"""
    )


def lines_where(condition: str) -> str:
    newest = f'SELECT last("quality") AS "quality", "regime" FROM "line" WHERE {FRESH}'
    return f'SELECT count("quality") AS "Lines" FROM ({newest} GROUP BY "line") WHERE {condition}'


def config(**properties: Any) -> list[model.DynamicConfigValue]:
    return [model.DynamicConfigValue(name, value) for name, value in properties.items()]


def coloured(base: str, from_one: str | None = None) -> dashboard.ThresholdsConfig:
    steps = [model.Threshold(color=base), *([model.Threshold(1, from_one)] if from_one else [])]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(steps)


def base_panel(
    text: Language, panel: Panel, title: str, query: InfluxQl, width: int, height: int
) -> Panel:
    """What all panels share: plain text while all is well, and a colour for a word of trouble."""
    words = translations(text, "grafana.value")
    shown = {
        word: model.ValueMappingResult(text=words.get(word), color=TROUBLE.get(word))
        for word in TROUBLE | words
    }
    return (
        panel.title(title)
        .datasource(SOURCE)
        .with_target(query)
        .span(width)
        .height(height)
        .mappings([model.ValueMap(options=shown)])
        .thresholds(coloured("text"))
    )


def figure(
    text: Language, title: str, query: str, column: str, nothing: str, width: int
) -> stat.Panel:
    pattern = re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", column)
    return (
        base_panel(text, stat.Panel(), title, InfluxQl(query), width, 4)
        .reduce_options(common.ReduceDataOptions().calcs(["last"]).fields(f"/^{pattern}$/"))
        .graph_mode(style.BigValueGraphMode.NONE)
        .no_value(nothing)
    )


def present_value(text: Language, field: str) -> stat.Panel:
    title, unit = label(text, field), unit_of(text, field) or "none"
    # With `quality`, which every point has, a point that lacks the field still counts as newest.
    names = labelled(text, *sorted({field, "quality"}))
    query = latest("line", names, f"{THIS_LINE} AND {FRESH}", "line")
    return (
        figure(text, title, query, title, text("grafana.common.unknown"), 4).unit(unit).decimals(0)
    )


def sign_of_life(text: Language, where: str, width: int) -> stat.Panel:
    query = f'SELECT count("quality") AS "Points" FROM "line" WHERE {where}'
    result = model.ValueMappingResult(text=text("grafana.common.live"), color="transparent")
    live = model.DashboardRangeMapOptions(from_val=1, to=1e15, result=result)
    title, silent = text("grafana.common.ratings"), text("grafana.common.silent")
    return (
        figure(text, title, query, "Points", silent, width)
        .mappings([model.RangeMap(options=live)])
        .color_mode(style.BigValueColorMode.BACKGROUND_SOLID)
        .thresholds(coloured("red"))
    )


def which_rating(text: Language) -> prose.Panel:
    panel = prose.Panel().title("").content(text("grafana.common.which_rating"))
    return panel.datasource(SOURCE).targets([]).transparent(True).span(24).height(2)


def listing(text: Language, title: str, query: str, description: str, height: int) -> table.Panel:
    """A table sorted by loading, or else by time, the highest first."""
    panel = base_panel(text, table.Panel(), title, InfluxQl(query), 24, height)
    panel.description(description).no_value("—").decimals(0)
    panel.cell_options(style.TableColorTextCellOptions())
    order = label(text, "loading_pct") if "loading_pct" in query else text("grafana.column.Time")
    panel.sort_by([common.TableSortByFieldState().display_name(order).desc(True)])
    for field in PRESENT_FIELDS:
        if (unit := unit_of(text, field)) and f'"{field}"' in query:
            panel.override_by_name(label(text, field), config(unit=unit))
    url = "/d/dlr-line?var-line=${__value.raw:percentencode}"
    link = {"title": text("grafana.common.open_line"), "url": url}
    panel.override_by_name("line", config(links=[link]))
    for column, heading in translations(text, "grafana.column").items():
        panel.override_by_name(column, config(displayName=heading))
    return panel


def curves(
    text: Language, title: str, query: str, unit: str | None, width: int, legend: str = "$col"
) -> timeseries.Panel:
    """Gaps stay gaps, so that a silence does not look like a steady value."""
    panel = (
        base_panel(
            text, timeseries.Panel(), title, InfluxQl(query, "time_series", legend), width, 9
        )
        .unit(unit or "none")
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .span_nulls(False)
        .show_points(style.VisibilityMode.AUTO)
        .legend(common.VizLegendOptions().show_legend(True).placement(style.LegendPlacement.BOTTOM))
        .tooltip(common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI))
    )
    for field, colour in CURVE_COLOURS.items():
        if f"AS {alias(text, field)}" in query:
            fixed = {"mode": "fixed", "fixedColor": colour}
            panel.override_by_name(label(text, field), config(color=fixed))
    return panel


def currents(text: Language) -> timeseries.Panel:
    """Within each interval, the highest current and the lowest ratings."""
    selected = ", ".join(
        f'{"max" if field == "current_a" else "min"}("{field}") AS {alias(text, field)}'
        for field in CURVE_COLOURS
    )
    query = f'SELECT {selected} FROM "line" WHERE {THIS_LINE} AND {BY_INTERVAL}'
    return curves(text, text("grafana.line.currents"), query, unit_of(text, "current_a"), 24)


def by_section(text: Language, title: str, selected: str, unit: str) -> timeseries.Panel:
    query = (
        f'SELECT {selected} FROM "section" WHERE {THIS_LINE} AND $timeFilter '
        'GROUP BY time($__interval), "section" fill(null)'
    )
    return curves(text, title, query, unit, 8, legend="$tag_section")


def measured_and_computed(text: Language) -> timeseries.Panel:
    """A sensor raises `conductor_temperature_c`, so the computed one comes from the residual."""
    both = (
        'SELECT "measured_temperature_c", '
        '"measured_temperature_c" - "temperature_residual_k" AS "computed" '
        f'FROM "section" WHERE {THIS_LINE} AND $timeFilter GROUP BY "section"'
    )
    selected = ", ".join(
        f'max("{field}") AS {alias(text, field)}'
        for field in ("measured_temperature_c", "computed")
    )
    query = (
        f"SELECT {selected} FROM ({both}) "
        'WHERE $timeFilter GROUP BY time($__interval), "section" fill(null)'
    )
    panel = curves(text, text("grafana.line.measured"), query, CELSIUS, 24, "$tag_section: $col")
    return panel.description(text("grafana.line.measured_note"))


def forecast(text: Language) -> timeseries.Panel:
    """The forecast ratings of the next ten days, whatever the dashboard's time range."""
    ahead = f'FROM "forecast" WHERE {THIS_LINE} AND time > now() - 1h AND time <= now() + 240h'
    fields = ("firm_admissible_current_a", "admissible_current_a", "emergency_current_a")
    ratings = ", ".join(labelled(text, *fields))
    uncovered = (
        f'SELECT "admissible_current_a" AS {alias(text, "no_forecast")} {ahead} '
        """AND "quality" != 'good'"""
    )
    title, unit = text("grafana.line.forecast"), unit_of(text, "admissible_current_a")
    dots = {"custom.drawStyle": "points", "color": {"mode": "fixed", "fixedColor": "gray"}}
    return (
        curves(text, title, f"SELECT {ratings} {ahead}", unit, 24)
        .description(text("grafana.line.forecast_note"))
        .with_target(InfluxQl(uncovered, "time_series", ref="B"))
        .override_by_name(label(text, "no_forecast"), config(**dots))
        .time_from("+10d")
        .line_interpolation(style.LineInterpolation.STEP_AFTER)
    )


def board(text: Language, uid: str, title: str, panels: list[Any]) -> dashboard.Dashboard:
    fresh = (
        dashboard.CustomVariable("fresh")
        .label(text("grafana.common.fresh"))
        .description(text("grafana.common.fresh_note"))
        .values("30s,1m,3m,15m,1h,3h")
        .current(model.VariableOption(text="30s", value="30s"))
    )
    others = dashboard.DashboardLink("dlr").type(model.DashboardLinkType.DASHBOARDS).tags(["dlr"])
    result = dashboard.Dashboard(title).uid(uid).tags(["dlr"]).link(others).with_variable(fresh)
    result.time("now-6h", "now").refresh("10s")
    for number, panel in enumerate(panels, start=1):
        result.with_panel(panel.id(number))
    return result


def alarm_list(text: Language, where: str, height: int) -> table.Panel:
    title, note = text("grafana.common.alarms"), text("grafana.common.alarms_note")
    return listing(text, title, standing_alarms(where), note, height)


def fleet_overview(text: Language) -> dashboard.Dashboard:
    def count(title: str, field: str, word: str) -> stat.Panel:
        panel = figure(text, title, lines_where(f"\"{field}\" = '{word}'"), "Lines", "—", 4)
        return panel.thresholds(coloured("text", TROUBLE[word]))

    lines = latest("line", labelled(text, *PRESENT_FIELDS, "limiting_element"), FRESH, "line")
    highest = f'max("loading_pct") AS {alias(text, "highest_loading")}'
    worst = f'SELECT {highest} FROM "line" WHERE {BY_INTERVAL}'
    changes = (
        'SELECT "line", "kind", "severity", "event", "state", "acknowledged_by", "message", '
        '"comment" FROM "alarm" WHERE $timeFilter ORDER BY time DESC LIMIT 500'
    )
    panels = [
        sign_of_life(text, FRESH, 8),
        figure(
            text, text("grafana.fleet.rated"), lines_where("\"quality\" != ''"), "Lines", "0", 4
        ),
        count(text("grafana.fleet.in_emergency"), "regime", "emergency"),
        count(text("grafana.fleet.in_overload"), "regime", "overload"),
        count(text("grafana.fleet.readings_lost"), "quality", "fallback"),
        alarm_list(text, "", 7),
        which_rating(text),
        listing(text, text("grafana.fleet.lines"), lines, text("grafana.common.now_note"), 12),
        curves(text, text("grafana.fleet.loading"), worst, PERCENT, 24),
        listing(
            text, text("grafana.fleet.journal"), changes, text("grafana.fleet.journal_note"), 9
        ),
    ]
    return board(text, "dlr-fleet", text("grafana.fleet.title"), panels)


def line_detail(text: Language) -> dashboard.Dashboard:
    now, unknown = f"{THIS_LINE} AND {FRESH}", text("grafana.common.unknown")
    limit = latest(
        "line", ['"limiting_element" AS "Element"', *labelled(text, "quality")], now, "line"
    )
    sections = latest(
        "section", labelled(text, *PRESENT_FIELDS, "assumed", "sensor_state"), now, "section"
    )
    metres_a_second = f"suffix: {text('grafana.unit.ms')}"
    panels = [
        sign_of_life(text, now, 6),
        figure(text, label(text, "limiting_element"), limit, "Element", unknown, 6),
        *(present_value(text, field) for field in STATE_FIELDS),
        *(present_value(text, field) for field in PRESENT_FIELDS if field not in STATE_FIELDS),
        which_rating(text),
        alarm_list(text, f"WHERE {THIS_LINE} AND \"kind\" != 'broker_lost' ", 5),
        currents(text),
        by_section(text, text("grafana.line.conductor"), 'max("conductor_temperature_c")', CELSIUS),
        by_section(text, text("grafana.line.air"), 'max("air_temperature_c")', CELSIUS),
        by_section(text, text("grafana.line.wind"), 'min("wind_speed_ms")', metres_a_second),
        measured_and_computed(text),
        listing(text, text("grafana.line.sections"), sections, text("grafana.common.now_note"), 8),
        forecast(text),
    ]
    line = (
        dashboard.QueryVariable("line")
        .label(text("grafana.line.picker"))
        .datasource(SOURCE)
        .query('SHOW TAG VALUES FROM "line" WITH KEY = "line"')
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.NATURAL_ASC)
    )
    return board(text, "dlr-line", text("grafana.line.title"), panels).with_variable(line)


def alert_rule(text: Language) -> str:
    """The rule is edited by hand, so only its two texts are replaced."""
    rule = (FOLDER / ALERT_FILE).read_text(encoding="utf-8")
    texts = {"title": text("grafana.alert.title"), "summary": text("grafana.alert.summary")}

    def translated(found: re.Match[str]) -> str:
        return f"{found[1]}{found[2]}: {json.dumps(texts[found[2]], ensure_ascii=False)}"

    return re.sub(r"^( +)(title|summary): .*", translated, rule, flags=re.MULTILINE)


def documents(code: str = DEFAULT_LANGUAGE, zone: str = "utc") -> dict[str, str]:
    """Each file that holds texts, by its path, in a language and a time zone."""
    text = language(code)
    boards = {"fleet": fleet_overview(text), "line": line_detail(text)}
    encoder = JSONEncoder(sort_keys=True, indent=1, ensure_ascii=False)
    return {
        f"dashboards/{name}.json": encoder.encode(each.timezone(zone).build()) + "\n"
        for name, each in boards.items()
    } | {ALERT_FILE: alert_rule(text)}


def zone_name(name: str) -> str:
    if name not in available_timezones():
        raise argparse.ArgumentTypeError(f"got {name!r}, expected a zone such as Europe/Moscow")
    return "utc" if name == "UTC" else name


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    codes = language_codes("grafana")
    parser.add_argument("language", nargs="?", default=DEFAULT_LANGUAGE, choices=codes)
    parser.add_argument("--timezone", type=zone_name, default="UTC", metavar="ZONE")
    parser.add_argument("-o", "--output", type=Path, default=FOLDER, metavar="DIR")
    arguments = parser.parse_args()
    for path, content in documents(arguments.language, arguments.timezone).items():
        (arguments.output / path).parent.mkdir(parents=True, exist_ok=True)
        (arguments.output / path).write_text(content, encoding="utf-8")
