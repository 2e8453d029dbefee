"""Which panels each dashboard has, and in what order."""

from typing import Any

from grafana_foundation_sdk.builders import dashboard, stat
from grafana_foundation_sdk.models import dashboard as model

from dlr.texts import Language
from dlr_grafana.panels import (
    CELSIUS,
    PERCENT,
    PRESENT_FIELDS,
    SOURCE,
    TROUBLE,
    alarm_list,
    by_section,
    coloured,
    currents,
    curves,
    figure,
    forecast,
    listing,
    measured_and_computed,
    present_value,
    sign_of_life,
    which_rating,
)
from dlr_grafana.queries import (
    BY_INTERVAL,
    FRESH,
    THIS_LINE,
    alias,
    label,
    labelled,
    latest,
    lines_where,
)

STATE_FIELDS = ("regime", "quality", "conductor_temperature_c")
"""The present fields that stand in the first row of a line's dashboard."""


def board(text: Language, uid: str, title: str, panels: list[Any]) -> dashboard.Dashboard:
    fresh = (
        dashboard.CustomVariable("fresh")
        .label(text("grafana.common.fresh"))
        .description(text("grafana.common.fresh_note"))
        .values("30s,1m,3m,15m,1h,3h")
        .current(model.VariableOption(text="30s", value="30s"))
    )
    others = dashboard.DashboardLink("dlr").type(model.DashboardLinkType.DASHBOARDS).tags(["dlr"])
    others.include_vars(True).keep_time(False)
    result = dashboard.Dashboard(title).uid(uid).tags(["dlr"]).link(others).with_variable(fresh)
    result.time("now-6h", "now").refresh("10s")
    for number, panel in enumerate(panels, start=1):
        result.with_panel(panel.id(number))
    return result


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
        # Grafana reads "+10d" as now to now+10d, unless the dashboard's range is absolute.
        forecast(text).time_from("+10d"),
    ]
    title = text("grafana.line.title")
    return board(text, "dlr-line", title, panels).with_variable(line_picker(text))


def line_forecast(text: Language) -> dashboard.Dashboard:
    """The forecast with a time range of its own, which no zoom on a line's past can take away."""
    panels = [sign_of_life(text, f"{THIS_LINE} AND {FRESH}", 24), forecast(text).height(16)]
    result = board(text, "dlr-forecast", text("grafana.line.forecast"), panels)
    return result.with_variable(line_picker(text)).time("now-1h", "now+10d")


def line_picker(text: Language) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable("line")
        .label(text("grafana.line.picker"))
        .datasource(SOURCE)
        .query('SHOW TAG VALUES FROM "line" WITH KEY = "line"')
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.NATURAL_ASC)
    )
