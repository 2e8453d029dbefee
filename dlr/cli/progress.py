"""How far a long command has come: a bar on a terminal, and else a line in the log now and then."""

import logging
import sys
import time
from typing import Self

from rich.console import Console
from rich.progress import Progress as Bars

log = logging.getLogger(__name__)

LOG_EVERY_S = 10.0


class Progress:
    def __init__(self, title: str) -> None:
        self._title, self._logged_s = title, time.monotonic()
        self._bars = Bars(console=Console(stderr=True), transient=True, redirect_stdout=False)
        self._task = self._bars.add_task(title, total=None)
        self._visible = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)

    def __enter__(self) -> Self:
        if self._visible:
            self._bars.start()
        else:
            log.info("%s", self._title)
        return self

    def __exit__(self, *_: object) -> None:
        if self._visible:
            self._bars.stop()

    def show_share(self, share: float) -> None:
        self._bars.update(self._task, total=1.0, completed=share)
        self._log(f"{100 * share:.0f} %")

    def show_rows(self, rows: int) -> None:
        self._bars.update(self._task, description=f"{self._title}: {rows:,} rows")
        self._log(f"{rows:,} rows")

    def _log(self, state: str) -> None:
        if not self._visible and time.monotonic() - self._logged_s >= LOG_EVERY_S:
            self._logged_s = time.monotonic()
            log.info("%s: %s", self._title, state)
