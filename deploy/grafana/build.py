"""Writes the dashboards with Grafana's SDK, and the texts of the alert rules."""

import argparse
import json
import re
from pathlib import Path
from zoneinfo import available_timezones

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from dlr.texts import DEFAULT_LANGUAGE, Language, language, language_codes
from dlr_grafana.dashboards import fleet_overview, line_detail, line_forecast

FOLDER = Path(__file__).parent
ALERT_FILE = "alerting/silence.yaml"


def alert_rules(text: Language) -> str:
    """The rules are edited by hand, so only their texts are replaced, in the file's order."""
    rules = (FOLDER / ALERT_FILE).read_text(encoding="utf-8")
    texts = {
        "title": [text("grafana.alert.title"), text("grafana.alert.lines_title")],
        "summary": [text("grafana.alert.summary"), text("grafana.alert.lines_summary")],
    }

    def translated(found: re.Match[str]) -> str:
        return f"{found[1]}{found[2]}: {json.dumps(texts[found[2]].pop(0), ensure_ascii=False)}"

    return re.sub(r"^( +)(title|summary): .*", translated, rules, flags=re.MULTILINE)


def documents(code: str = DEFAULT_LANGUAGE, zone: str = "utc") -> dict[str, str]:
    """Each file that holds texts, by its path, in a language and a time zone."""
    text = language(code)
    boards = {
        "fleet": fleet_overview(text),
        "line": line_detail(text),
        "forecast": line_forecast(text),
    }
    encoder = JSONEncoder(sort_keys=True, indent=1, ensure_ascii=False)
    return {
        f"dashboards/{name}.json": encoder.encode(each.timezone(zone).build()) + "\n"
        for name, each in boards.items()
    } | {ALERT_FILE: alert_rules(text)}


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
