"""A fleet of modelled stations: how long a round of answers takes, and a tick.

python -m benchmarks.weather_model [--stations 2000]
"""

import argparse
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from dlr.io.open_meteo.poller import ModelInput
from dlr.service.grid import Grid, RunningGrid
from dlr.settings import settings_from
from tests.support.grids import line, section
from tests.support.open_meteo import MockOpenMeteo


def tick_ms(grid: Grid) -> float:
    began_s = time.perf_counter()
    grid.tick(time.time())
    return 1e3 * (time.perf_counter() - began_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=2000)
    numbers = range(parser.parse_args().stations)
    with MockOpenMeteo() as mock, tempfile.TemporaryDirectory() as folder:
        keys = {
            "state_dir": ".",
            "weather_model": mock.settings,
            "stations": [
                {"id": f"c{n}", "latitude": 50 + n / 1000, "longitude": 37, "modelled": True}
                for n in numbers
            ],
            "lines": [line(id=f"L{n}", sections=[section(stations=[f"c{n}"])]) for n in numbers],
        }
        grid = Grid(settings_from(keys, Path(folder)))
        with closing(ModelInput(grid.settings, RunningGrid(grid))) as model:
            began_s, during_ms = time.monotonic(), []
            model.start()
            while grid.intake.store.model.fresh_places(time.time()) < len(numbers):
                during_ms.append(tick_ms(grid))
                time.sleep(1)
            round_s = time.monotonic() - began_s
        after_ms = statistics.median(tick_ms(grid) for _ in range(20))
    print(f"{len(numbers)} places in {len(mock.requests)} requests and {round_s:.0f} s")
    print(f"tick: {statistics.median(during_ms):.0f} ms meanwhile, {after_ms:.0f} ms afterwards")


if __name__ == "__main__":
    main()
