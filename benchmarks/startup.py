"""Times the commands that a user waits for: the help, one rating, and a large table of cases.

    python benchmarks/startup.py

It takes the least processor time of a few runs, which a busy machine changes less than the clock's.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

RUNS = 3
ROWS = 100_000
RATE = ("rate", "--conductor", "AC 240/32", "--log-level", "error")
CASES = {
    "dlr --help": (("--help",), 0.3),
    "dlr rate, one case": ((*RATE, "--air-temperature-c", "25"), 1.0),
    f"dlr rate, {ROWS:,} cases": ((*RATE, "cases.csv"), None),
}
"""The arguments, and the target in seconds."""
COLUMN_RANGES = {
    "air_temperature_c": (-20, 40),
    "wind_speed_ms": (0, 10),
    "attack_angle_deg": (0, 90),
    "solar_flux_wm2": (0, 1000),
    "current_a": (100, 1400),
    "start_temperature_c": (30, 70),
}


def write_cases(path: Path) -> None:
    lowest, highest = np.transpose(list(COLUMN_RANGES.values()))
    rows = np.random.default_rng(0).uniform(lowest, highest, (ROWS, len(COLUMN_RANGES)))
    np.savetxt(path, rows, "%.1f", ",", header=",".join(COLUMN_RANGES), comments="")


def processor_s(arguments: tuple[str, ...], folder: str) -> float:
    command = [sys.executable, "-m", "dlr", *arguments]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"dlr {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print(f"{'case':24} {'CPU, s':>7} {'of target':>10}")
    with tempfile.TemporaryDirectory() as folder:
        write_cases(Path(folder, "cases.csv"))
        for name, (arguments, target_s) in CASES.items():
            least_s = min(processor_s(arguments, folder) for _ in range(RUNS))
            share = f"{least_s / target_s:.2f}" if target_s else ""
            print(f"{name:24} {least_s:7.2f} {share:>10}", flush=True)


if __name__ == "__main__":
    main()
