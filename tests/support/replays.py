"""Runs `dlr replay` on small histories."""

import csv
import html
import json
import re

import yaml

from dlr.cli.main import main
from tests.support.grids import NIGHT_S, grid


class Replay:
    """Rows are dictionaries whose `time` is in seconds from `NIGHT_S`."""

    def __init__(self, folder):
        self.folder, self.output = folder, folder / "out"

    def table(self, name, rows):
        path = self.folder / name
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(row | {"time": NIGHT_S + row["time"]} for row in rows)
        return path

    def arguments(self, weather, currents=None, *flags, **keys):
        """A history is a list of rows, or else the flag's value."""
        config = self.folder / "dlr.yaml"
        config.write_text(yaml.safe_dump(grid(**keys)))
        words = ["replay", "-c", config, "-o", self.output, *flags]
        for name, rows in (("weather", weather), ("current", currents)):
            if rows is not None:
                given = self.table(f"{name}.csv", rows) if isinstance(rows, list) else rows
                words += [f"--{name}", given]
        return list(map(str, words))

    def run(self, *given, **keys):
        return main(self.arguments(*given, **keys))

    def rows(self, name="lines.csv"):
        """With numbers as numbers, and without what is unknown."""
        with (self.output / name).open(newline="", encoding="utf-8") as file:
            return [
                {key: _value(text) for key, text in row.items() if text}
                for row in csv.DictReader(file)
            ]

    def summary(self):
        return json.loads((self.output / "summary.json").read_bytes())

    def report(self):
        """Its text, with plain spaces."""
        page = (self.output / "report.html").read_text("utf-8")
        shown = re.sub(r"<(style|script)>.*?</\1>|<.*?>", " ", page, flags=re.DOTALL)
        return " ".join(html.unescape(shown).split())

    def column(self, key, name="lines.csv"):
        return [row.get(key) for row in self.rows(name)]


def every(step_s, count, start_s=0, **values):
    return [{"time": start_s + step_s * index, **values} for index in range(count)]


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text
