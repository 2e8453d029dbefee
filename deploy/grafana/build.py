"""Writes dashboards/*.json with Grafana's SDK: `python deploy/grafana/build.py`."""

from pathlib import Path
from typing import Any, TypeVar

from grafana_foundation_sdk.builders import common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.runtime import UnknownDataquery
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

Panel = TypeVar("Panel", stat.Panel, table.Panel, timeseries.Panel)

SOURCE = style.DataSourceRef(type_val="influxdb", uid="dlr-influxdb")
# Escaped as a regular expression, an id cannot end the literal that it stands in.
THIS_LINE = '"line" =~ /^${line:regex}$/'
FRESH = "time > now() - $fresh AND time <= now()"
BY_INTERVAL = "$timeFilter GROUP BY time($__interval) fill(null)"
AMPERES, CELSIUS, PERCENT = "suffix: A", "celsius", "percent"

COLUMNS = {
    "loading_pct": ("Loading", PERCENT),
    "regime": ("Regime", None),
    "overload_time_s": ("Overload time", "dthms"),
    "current_a": ("Current", AMPERES),
    "admissible_current_a": ("Admissible", AMPERES),
    "emergency_current_a": ("Emergency", AMPERES),
    "conductor_temperature_c": ("Conductor", CELSIUS),
    "quality": ("Quality", None),
}
TROUBLE = {
    "fallback": "yellow",
    "warning": "yellow",
    "overload": "orange",
    "major": "orange",
    "emergency": "red",
    "critical": "red",
}
CURVE_COLOURS = {"Current": "blue", "Admissible": "orange", "Emergency": "red", "Static": "gray"}


class InfluxQl(Builder[UnknownDataquery]):
    """The SDK has no builder for InfluxDB."""

    def __init__(
        self, query: str, result_format: str = "table", alias: str = "$col", ref: str = "A"
    ) -> None:
        self._query = {"refId": ref, "rawQuery": True, "query": query}
        self._query |= {"resultFormat": result_format, "alias": alias}

    def build(self) -> UnknownDataquery:
        return UnknownDataquery(self._query)


def latest(measurement: str, fields: list[str], where: str, by: str) -> str:
    """Each series' newest point, whole: `last(field)` would bring back a value since lost."""
    names = [f'"{each}" AS "{COLUMNS[each][0]}"' if each in COLUMNS else each for each in fields]
    return (
        f'SELECT {", ".join(names)} FROM "{measurement}" WHERE {where} '
        f'GROUP BY "{by}" ORDER BY time DESC LIMIT 1'
    )


def standing_alarms(where: str = "") -> str:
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


def dressed(panel: Panel, title: str, query: InfluxQl, width: int, height: int) -> Panel:
    """Plain text while all is well, and a colour beside the word for trouble."""
    colours = {word: model.ValueMappingResult(color=colour) for word, colour in TROUBLE.items()}
    return (
        panel.title(title)
        .datasource(SOURCE)
        .with_target(query)
        .span(width)
        .height(height)
        .mappings([model.ValueMap(options=colours)])
        .thresholds(coloured("text"))
    )


def figure(title: str, query: str, column: str, nothing: str, width: int) -> stat.Panel:
    return (
        dressed(stat.Panel(), title, InfluxQl(query), width, 4)
        .reduce_options(common.ReduceDataOptions().calcs(["last"]).fields(f"/^{column}$/"))
        .graph_mode(style.BigValueGraphMode.NONE)
        .no_value(nothing)
    )


def present_value(field: str) -> stat.Panel:
    title, unit = COLUMNS[field]
    # With `quality`, which every point has, a point that lacks the field still counts as newest.
    query = latest("line", sorted({field, "quality"}), f"{THIS_LINE} AND {FRESH}", "line")
    return figure(title, query, title, "Unknown", 3).unit(unit or "none").decimals(0)


def sign_of_life(where: str, width: int) -> stat.Panel:
    query = f'SELECT count("quality") AS "Points" FROM "line" WHERE {where}'
    live = model.DashboardRangeMapOptions(
        from_val=1, to=1e15, result=model.ValueMappingResult(text="Live", color="transparent")
    )
    return (
        figure("Ratings", query, "Points", "SILENT: no fresh ratings", width)
        .mappings([model.RangeMap(options=live)])
        .color_mode(style.BigValueColorMode.BACKGROUND_SOLID)
        .thresholds(coloured("red"))
    )


def listing(title: str, query: str, nothing: str, height: int, order: str) -> table.Panel:
    panel = dressed(table.Panel(), title, InfluxQl(query), 24, height)
    panel.description(f"Empty: {nothing}.").no_value("—").decimals(0)
    panel.cell_options(style.TableColorTextCellOptions())
    panel.sort_by([common.TableSortByFieldState().display_name(order).desc(True)])
    for name, unit in COLUMNS.values():
        if unit and f'"{name}"' in query:
            panel.override_by_name(name, config(unit=unit))
    link = {"title": "Open the line", "url": "/d/dlr-line?var-line=${__value.raw:percentencode}"}
    return panel.override_by_name("line", config(links=[link]))


def curves(title: str, query: str, unit: str, width: int, alias: str = "$col") -> timeseries.Panel:
    """Gaps stay gaps, so that a silence does not look like a steady value."""
    panel = (
        dressed(timeseries.Panel(), title, InfluxQl(query, "time_series", alias), width, 9)
        .unit(unit)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .span_nulls(False)
        .show_points(style.VisibilityMode.AUTO)
        .legend(common.VizLegendOptions().show_legend(True).placement(style.LegendPlacement.BOTTOM))
        .tooltip(common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI))
    )
    for name, colour in CURVE_COLOURS.items():
        if f'"{name}"' in query:
            panel.override_by_name(name, config(color={"mode": "fixed", "fixedColor": colour}))
    return panel


def history(title: str, selected: str, unit: str, width: int) -> timeseries.Panel:
    query = f'SELECT {selected} FROM "line" WHERE {THIS_LINE} AND {BY_INTERVAL}'
    return curves(title, query, unit, width)


def by_section(title: str, selected: str, unit: str) -> timeseries.Panel:
    query = (
        f'SELECT {selected} FROM "section" WHERE {THIS_LINE} AND $timeFilter '
        'GROUP BY time($__interval), "section" fill(null)'
    )
    return curves(title, query, unit, 8, alias="$tag_section")


def forecast() -> timeseries.Panel:
    """It keeps its own range, from now on, whatever the dashboard's is."""
    ahead = f'FROM "forecast" WHERE {THIS_LINE} AND time > now() - 1h AND time <= now() + 240h'
    ratings = '"admissible_current_a" AS "Admissible", "emergency_current_a" AS "Emergency"'
    uncovered = (
        f"""SELECT "admissible_current_a" AS "No forecast" {ahead} AND "quality" != 'good'"""
    )
    dots = {"custom.drawStyle": "points", "color": {"mode": "fixed", "fixedColor": "gray"}}
    return (
        curves("Forecast ratings", f"SELECT {ratings} {ahead}", AMPERES, 24)
        .description("As last written. Grey dots are hours rated in the fallback weather.")
        .with_target(InfluxQl(uncovered, "time_series", ref="B"))
        .override_by_name("No forecast", config(**dots))
        .time_from("+10d")
        .line_interpolation(style.LineInterpolation.STEP_AFTER)
    )


def board(uid: str, title: str, panels: list[Any]) -> dashboard.Dashboard:
    fresh = (
        dashboard.CustomVariable("fresh")
        .label("Fresh for")
        .description(
            "Older ratings are not shown as present ones. Three times interval_s is right."
        )
        .values("30s,1m,3m,15m,1h,3h")
        .current(model.VariableOption(text="30s", value="30s"))
    )
    others = dashboard.DashboardLink("dlr").type(model.DashboardLinkType.DASHBOARDS).tags(["dlr"])
    result = dashboard.Dashboard(title).uid(uid).tags(["dlr"]).link(others).with_variable(fresh)
    result.timezone("utc").time("now-6h", "now").refresh("10s")
    for number, panel in enumerate(panels, start=1):
        result.with_panel(panel.id(number))
    return result


def fleet_overview() -> dashboard.Dashboard:
    def count(title: str, field: str, word: str) -> stat.Panel:
        panel = figure(title, lines_where(f"\"{field}\" = '{word}'"), "Lines", "—", 4)
        return panel.thresholds(coloured("text", TROUBLE[word]))

    fields = [*COLUMNS, '"limiting_element" AS "Limited by"']
    worst = f'SELECT max("loading_pct") AS "Highest loading" FROM "line" WHERE {BY_INTERVAL}'
    changes = (
        'SELECT "line", "kind", "severity", "state", "acknowledged_by", "message" FROM "alarm" '
        "WHERE $timeFilter ORDER BY time DESC LIMIT 500"
    )
    panels = [
        sign_of_life(FRESH, 8),
        figure("Lines rated", lines_where("\"quality\" != ''"), "Lines", "0", 4),
        count("In emergency", "regime", "emergency"),
        count("In overload", "regime", "overload"),
        count("Readings lost", "quality", "fallback"),
        listing("Standing alarms", standing_alarms(), "no alarm is recorded", 7, "Time"),
        listing(
            "Lines now", latest("line", fields, FRESH, "line"), "nothing is fresh", 12, "Loading"
        ),
        curves("Highest loading in the fleet", worst, PERCENT, 24),
        listing("Alarm journal", changes, "no alarm changed in this time", 9, "Time"),
    ]
    return board("dlr-fleet", "Fleet overview", panels)


def line_detail() -> dashboard.Dashboard:
    now = f"{THIS_LINE} AND {FRESH}"
    limit = latest("line", ['"limiting_element" AS "Element"', "quality"], now, "line")
    sections = latest("section", [*COLUMNS, '"assumed" AS "Assumed"'], now, "section")
    alarms = standing_alarms(f"WHERE {THIS_LINE} AND \"kind\" != 'broker_lost' ")
    # Within an interval: the highest load and the lowest rating.
    currents = (
        'max("current_a") AS "Current", min("admissible_current_a") AS "Admissible", '
        'min("emergency_current_a") AS "Emergency", min("static_rating_a") AS "Static"'
    )
    panels = [
        sign_of_life(now, 12),
        figure("Limited by", limit, "Element", "Unknown", 12),
        *map(present_value, COLUMNS),
        listing("Standing alarms", alarms, "no alarm is recorded", 5, "Time"),
        history("Current and ratings", currents, AMPERES, 24),
        by_section("Conductor temperature", 'max("conductor_temperature_c")', CELSIUS),
        by_section("Air temperature used", 'max("air_temperature_c")', CELSIUS),
        by_section("Wind used", 'min("wind_speed_ms")', "velocityms"),
        listing("Sections now", sections, "nothing is fresh", 8, "Loading"),
        forecast(),
    ]
    line = (
        dashboard.QueryVariable("line")
        .label("Line")
        .datasource(SOURCE)
        .query('SHOW TAG VALUES FROM "line" WITH KEY = "line"')
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.NATURAL_ASC)
    )
    return board("dlr-line", "Line detail", panels).with_variable(line)


def documents() -> dict[str, str]:
    """The text of each dashboard, by file name."""
    boards = {"fleet.json": fleet_overview(), "line.json": line_detail()}
    encoder = JSONEncoder(sort_keys=True, indent=1, ensure_ascii=False)
    return {name: encoder.encode(each.build()) + "\n" for name, each in boards.items()}


if __name__ == "__main__":
    for file_name, text in documents().items():
        (Path(__file__).parent / "dashboards" / file_name).write_text(text, encoding="utf-8")
