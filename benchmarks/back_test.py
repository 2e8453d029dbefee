"""Times `dlr replay` on invented gusty weather, and the part of it that the back-test takes.

python -m benchmarks.back_test [CASE ...]
"""

import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.replay import write_configuration
from dlr.cli.main import main as dlr_main
from dlr.studies.replay.backtest import BackTest

START_S = 1_685_577_600


class Case(NamedTuple):
    lines: int
    sections_each: int
    step_s: int
    days: int


CASES = {
    "line-minutes": Case(1, 1, 60, 14),
    "100x10-minutes": Case(100, 10, 60, 2),
    "100x10-ten-minutes": Case(100, 10, 600, 30),
    "1000x1-ten-minutes": Case(1000, 1, 600, 14),
}
spent_s = Counter()


def timed(method):
    def call(*arguments):
        started_s = time.process_time()
        result = method(*arguments)
        spent_s["back-test"] += time.process_time() - started_s
        return result

    return call


def write_inputs(case: Case) -> None:
    random = np.random.default_rng(0)
    write_configuration(Path(), case.lines, case.sections_each, random)
    seconds = np.arange(0, 86_400 * case.days, case.step_s)
    day = -np.cos(2 * np.pi * seconds / 86_400)
    weather = {
        "time": START_S + seconds,
        "air_temperature_c": 18 + 6 * day,
        "wind_speed_ms": (2.5 + 1.5 * day) * random.lognormal(0, 0.3, seconds.size),
        "wind_direction_deg": (seconds / 600 + random.normal(0, 20, seconds.size)) % 360,
        "irradiance_wm2": 20 + 800 * np.maximum(day, 0),
    }
    rows = np.column_stack(list(weather.values()))
    np.savetxt("weather.csv", rows, "%.1f", ",", header=",".join(weather), comments="")


def main() -> None:
    names = sys.argv[1:] or list(CASES)
    if not CASES.keys() >= set(names):
        sys.exit(f"the cases are {', '.join(CASES)}")
    BackTest.add, BackTest.scores = timed(BackTest.add), timed(BackTest.scores)
    words = "replay -c dlr.yaml --weather weather.csv -o out --no-sections --log-level error"
    print(f"{'case':20} {'CPU, s':>7} {'back-test, s':>13}")
    for name in names:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            write_inputs(CASES[name])
            spent_s.clear()
            if status := run(words.split()):
                sys.exit(status)
        print(f"{name:20} {spent_s['all']:7.1f} {spent_s['back-test']:13.1f}", flush=True)


def run(words: list[str]) -> int:
    started_s = time.process_time()
    status = dlr_main(words)
    spent_s["all"] = time.process_time() - started_s
    return status


if __name__ == "__main__":
    main()
