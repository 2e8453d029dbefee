"""The few forms of Markdown that the pages use."""

import re
from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [_row(headings), "|" + "---|" * len(headings), *map(_row, rows)]
    return "\n".join(lines)


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def code(*names: object) -> str:
    return ", ".join(f"`{name}`" for name in names)


def link(heading: str, text: str = "", page: str = "") -> str:
    """To a heading, by the anchor that GitHub gives it."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text or heading}]({page}#{anchor})"


def number(value: float) -> str:
    """As it may be typed into a file."""
    return f"{value:.12g}"


def bounds(low: float | None, high: float | None, above: float | None = None) -> str:
    if low is not None and high is not None:
        return number(low) if low == high else f"{number(low)} to {number(high)}"
    ends = {"from": low, "above": above, "up to": high}
    return ", ".join(f"{word} {number(end)}" for word, end in ends.items() if end is not None)
