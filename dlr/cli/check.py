"""`dlr check`: validates a configuration and says what it understood."""

import argparse
from collections import Counter

from dlr.cli.config_option import add_config_option
from dlr.settings import Settings, load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)


def run(arguments: argparse.Namespace) -> int:
    summary = _summary(load_settings(arguments.config))
    print(f"{arguments.config} is valid.")
    width = max(map(len, summary))
    for heading, text in summary.items():
        print(f"  {heading:{width}}  {text}")
    return 0


def _summary(settings: Settings) -> dict[str, object]:
    lines, mqtt = settings.lines, settings.mqtt
    methods = Counter(
        section.method or line.method or settings.method
        for line in lines
        for section in line.sections
    )
    return {
        "lines": len(lines),
        "sections": methods.total(),
        "equipment": sum(len(line.equipment) for line in lines),
        "stations": len(settings.stations),
        "own conductors": len(settings.conductors),
        "method": _methods(methods),
        "interval": f"{settings.interval_s} s",
        "broker": f"{mqtt.url}, topics under {mqtt.prefix}/",
        "results": _destination(settings),
        "state": settings.state_dir,
        "http": settings.http.listen,
    }


def _methods(sections_by_method: Counter[str]) -> str:
    if len(sections_by_method) == 1:
        return next(iter(sections_by_method))
    return ", ".join(f"{method} for {count}" for method, count in sections_by_method.most_common())


def _destination(settings: Settings) -> str:
    influxdb = settings.influxdb
    if influxdb is None:
        return "line protocol, to a file in the state folder"
    if influxdb.database:
        return f"InfluxDB 1.x at {influxdb.url}, database {influxdb.database}"
    token = "with a token" if influxdb.token else "no token"
    target = f"org {influxdb.org}, bucket {influxdb.bucket}"
    return f"InfluxDB 2.x or 3 at {influxdb.url}, {target}, {token}"
