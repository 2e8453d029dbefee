"""A builder for each kind of panel."""

import re
from typing import Any, TypeVar

from grafana_foundation_sdk.builders import common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.builders import text as prose
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

from dlr.texts import Language
from dlr_grafana.queries import (
    BY_INTERVAL,
    FRESH,
    THIS_LINE,
    InfluxQl,
    alias,
    label,
    labelled,
    latest,
    standing_alarms,
)

Panel = TypeVar("Panel", stat.Panel, table.Panel, timeseries.Panel)

SOURCE = style.DataSourceRef(type_val="influxdb", uid="dlr-influxdb")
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


def unit_of(text: Language, field: str) -> str | None:
    """Grafana's unit for a field, by the ending of its name."""
    units = {"a": f"suffix: {text('grafana.unit.a')}", "c": CELSIUS, "pct": PERCENT, "s": "dthms"}
    return units.get(field.rpartition("_")[2])


def translations(text: Language, table_name: str) -> dict[str, str]:
    """The stored names or values that this language shows under another word."""
    return {stored: shown for stored, shown in text.table(table_name).items() if shown != stored}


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


def alarm_list(text: Language, where: str, height: int) -> table.Panel:
    title, note = text("grafana.common.alarms"), text("grafana.common.alarms_note")
    return listing(text, title, standing_alarms(where), note, height)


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
    """The forecast ratings of the next ten days, from the hour that is under way."""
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
        .line_interpolation(style.LineInterpolation.STEP_AFTER)
    )
