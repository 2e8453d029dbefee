"""Runs `c104_program.py` as a subprocess."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

from tests.support.iec104 import require_package
from tests.support.waiting import wait_until


class _Peer:
    def __init__(self, role, port):
        require_package("c104")
        self.port, self.rows = port, []
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("c104_program.py"), role, str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"TZ": "UTC"},
        )
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _read(self):
        for row in self.process.stdout:
            self.rows.append(json.loads(row))

    def _order(self, **fields):
        print(json.dumps(fields), file=self.process.stdin, flush=True)


class C104Outstation(_Peer):
    def __init__(self, port, points):
        """`points` has the type and first value of each address."""
        super().__init__("outstation", port)
        self._types = {ioa: kind for ioa, (kind, _) in points.items()}
        for ioa, (_, value) in points.items():
            self.set(ioa, value)
        self._order(start=True)
        wait_until(lambda: len(self.rows) > len(points), 60, what="the c104 outstation")

    def set(self, ioa, value, quality=0):
        self._order(ioa=ioa, type=self._types[ioa], value=value, quality=quality)


class C104Master(_Peer):
    """Interrogates once, and goes on listening."""

    def __init__(self, port):
        super().__init__("master", port)

    @property
    def points(self):
        return {row["ioa"]: row for row in list(self.rows) if "ioa" in row}

    def command(self, ioa):
        self._order(command=ioa)
