"""Times the real `dlr replay` on an invented hourly year, and compares its memory on longer ones.

    python -m benchmarks.replay [CASE ...]

It judges by processor time, which a busy machine changes less than the clock's.
Only a case on Dask is judged by the clock, and its memory is that of its largest process.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

START_S = 1_672_531_200
YEAR_HOURS = 8760


class Case(NamedTuple):
    lines: int
    sections_each: int
    target_s: float | None
    currents: bool = False
    flags: tuple[str, ...] = ()
    years: int = 1


FLEET = ("--no-sections",)
CASES = {
    "line": Case(1, 1, 5),
    "line-currents": Case(1, 1, 5, currents=True),
    "100x10": Case(100, 10, 60, flags=FLEET),
    "100x10-currents": Case(100, 10, 60, currents=True, flags=FLEET),
    "1000x1": Case(1000, 1, 60, flags=FLEET),
    "1000x1-currents": Case(1000, 1, 60, currents=True, flags=FLEET),
    "1000x1-currents-dask": Case(1000, 1, 60, currents=True, flags=(*FLEET, "--workers", "2")),
    "line-10-years": Case(1, 1, None, years=10),
}


def write_configuration(
    folder: Path, line_count: int, sections_each: int, random: np.random.Generator
) -> None:
    """`dlr.yaml`, with one station for all lines."""
    section = {"conductor": "AC 240/32", "stations": ["mast"], "latitude": 50, "longitude": 10}
    lines = [
        {
            "id": f"L{number}",
            "sections": [
                section | {"id": f"s{each}", "azimuth_deg": int(random.integers(180))}
                for each in range(sections_each)
            ],
        }
        for number in range(line_count)
    ]
    (folder / "dlr.yaml").write_text(yaml.safe_dump({"stations": [{"id": "mast"}], "lines": lines}))


def write_inputs(case: Case, folder: Path) -> list[str]:
    """Returns the flags that name them. The weather's rows are shuffled."""
    random = np.random.default_rng(0)
    write_configuration(folder, case.lines, case.sections_each, random)
    hours = np.arange(case.years * YEAR_HOURS)
    day, season = np.cos(2 * np.pi * (hours - 12) / 24), -np.cos(2 * np.pi * hours / YEAR_HOURS)
    weather = {
        "time": START_S + 3600 * hours,
        "air_temperature_c": 10 + 12 * season + 5 * day + random.normal(0, 2, hours.size),
        "wind_speed_ms": 3.5 * random.weibull(2, hours.size),
        "wind_direction_deg": random.uniform(0, 360, hours.size),
        "irradiance_wm2": np.maximum(day, 0) * (550 + 300 * season),
    }
    rows = random.permutation(np.column_stack(list(weather.values())))
    np.savetxt(folder / "weather.csv", rows, "%.1f", ",", header=",".join(weather), comments="")
    flags = ["-c", "dlr.yaml", "--weather", "weather.csv", "-o", "out", *case.flags]
    if not case.currents:
        return flags
    with (folder / "currents.csv").open("w") as file:
        file.write("time,line,current_a\n")
        for time_s, level_a in zip(weather["time"], 450 + 150 * day, strict=True):
            currents_a = random.normal(level_a, 50, case.lines).tolist()
            file.writelines(f"{time_s},L{row},{each:.1f}\n" for row, each in enumerate(currents_a))
    return [*flags, "--current", "currents.csv"]


def measure(case: Case) -> tuple[float, float, float]:
    """Seconds of the clock and of the processor, and the peak memory in MiB."""
    with tempfile.TemporaryDirectory() as folder:
        flags = write_inputs(case, Path(folder))
        command = [sys.executable, "-m", "dlr", "replay", "--log-level", "error", *flags]
        started_s = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
        clock_s = time.perf_counter() - started_s
    if status:
        sys.exit("the replay failed")
    return clock_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    names = sys.argv[1:] or list(CASES)
    if not CASES.keys() >= set(names):
        sys.exit(f"the cases are {', '.join(CASES)}")
    print(f"{'case':20} {'clock, s':>9} {'CPU, s':>7} {'of target':>10} {'peak, MiB':>10}")
    peaks_mib = {}
    for name in names:
        case = CASES[name]
        clock_s, processor_s, peaks_mib[name] = measure(case)
        judged_s = clock_s if "--workers" in case.flags else processor_s
        share = f"{judged_s / case.target_s:.2f}" if case.target_s else ""
        row = f"{name:20} {clock_s:9.1f} {processor_s:7.1f} {share:>10} {peaks_mib[name]:10.0f}"
        print(row, flush=True)
    if {"line", "line-10-years"} <= peaks_mib.keys():
        print(f"Memory, 10 years over 1: {peaks_mib['line-10-years'] / peaks_mib['line']:.2f}")


if __name__ == "__main__":
    main()
