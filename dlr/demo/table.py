"""The lines' ratings as a table for an 80-column terminal."""

from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from dlr.base.times import iso_time
from dlr.rating.fields import line_fields, records
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings

REGIME_STYLES = {"overload": "bold yellow", "emergency": "bold red"}
NUMBER_COLUMNS = {
    "current_a": "Now\nA",
    "firm_admissible_current_a": "Firm\nA",
    "admissible_current_a": "Adm.\nA",
    "emergency_current_a": "Em.\nA",
    "conductor_temperature_c": "Wire\n°C",
}


def ratings_table(fleet: Fleet, ratings: Ratings) -> Table:
    table = Table(
        title=f"SIMULATED DATA, {iso_time(ratings.time_s)}",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        collapse_padding=True,
        pad_edge=False,
        show_edge=False,
    )
    table.add_column("Line", min_width=10)
    for heading in NUMBER_COLUMNS.values():
        table.add_column(heading, justify="right")
    table.add_column("Regime", min_width=9)
    table.add_column("Time\nleft", justify="right")
    table.add_column("Limited\nby")
    table.add_column("Data", min_width=8)
    rows = records(line_fields(fleet, ratings.lines))
    for line_id, row in zip(fleet.lines.ids, rows, strict=True):
        regime = row.get("regime", "unknown")
        numbers = (_whole(row, key) for key in NUMBER_COLUMNS)
        cells = (
            line_id,
            *numbers,
            regime,
            _time_left(row),
            row["limiting_element"],
            row["quality"],
        )
        table.add_row(*map(Text, cells), style=REGIME_STYLES.get(regime))
    return table


def _whole(row: dict[str, Any], key: str) -> str:
    """A field as a whole number. Ratings are rounded down, as on the page."""
    if key not in row:
        return "-"
    return str(int(row[key]) if key.endswith("_current_a") else round(row[key]))


def _time_left(row: dict[str, Any]) -> str:
    if row.get("regime") not in REGIME_STYLES:
        return "-"
    minutes, seconds = divmod(int(row["overload_time_s"]), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
