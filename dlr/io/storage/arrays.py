"""A versioned file of named arrays and a JSON header, replaced whole or not at all.

It is a NumPy .npz archive, whose checksums show any damage. Nothing in it is pickled.
"""

import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import orjson
from numpy.typing import NDArray

from dlr.base.errors import Fault, InputError
from dlr.base.logs import Condition, Notice
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

ContentT = TypeVar("ContentT")
Arrays = Mapping[str, NDArray[Any]]


class ArrayFile:
    def __init__(self, path: Path, version: int, holds: str) -> None:
        """`holds` names the content for an operator, such as "the forecasts"."""
        self._path, self._version, self._holds = path, version, holds
        self._disk_fault = Condition(logger, logging.ERROR)
        self._damage = Notice(logger, f"{path} has shown no more damage", logging.ERROR)

    @property
    def problem(self) -> str | None:
        self._damage.expire()
        return self._disk_fault.message or self._damage.message

    def read(self, interpret: Callable[[Any, Arrays], ContentT]) -> ContentT | None:
        """What `interpret(header, arrays)` makes of the file; None if it is absent or damaged.

        Among the arrays is `version`.
        """
        try:
            with self._path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                self._check_version(int(archive["version"]))
                arrays = {name: archive[name] for name in archive.files}
            return interpret(orjson.loads(arrays.pop("header").tobytes()), arrays)
        except FileNotFoundError:
            return None
        except (PermissionError, IsADirectoryError) as error:
            fault = Fault("", f"cannot be read: {error.strerror}", str(self._path))
            raise InputError(fault) from None
        except InputError:
            raise
        except Exception as error:  # damage takes as many forms as there are layers of format
            self._set_aside(error)
            return None

    def write(self, header: Any, arrays: Arrays) -> bool:
        """Replace the file, and return whether that worked. If not, the old file stays."""
        temporary = self._path.with_name(f"{self._path.name}.new")
        content: dict[str, Any] = {
            "version": np.asarray(self._version),
            "header": np.frombuffer(orjson.dumps(header), np.uint8),
            **arrays,
        }
        try:
            with temporary.open("wb") as file:
                np.savez(file, **content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(self._path)
        except OSError as error:
            with suppress(OSError):
                temporary.unlink()  # leave the last free space to the alarms and the outbox
            self._disk_fault.report(
                Sentence(
                    "problems.disk.cannot_save",
                    path=self._path,
                    error=error.strerror,
                    content=self._holds,
                )
            )
            return False
        self._disk_fault.clear(f"{self._path} is written again")
        return True

    def _check_version(self, version: int) -> None:
        if version > self._version:
            problem = (
                f"has format version {version}, and this dlr reads up to {self._version}. "
                f"Upgrade dlr, or move the file away to start without {self._holds}"
            )
            raise InputError(Fault("", problem, str(self._path)))

    def _set_aside(self, cause: Exception) -> None:
        stamp = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
        aside = self._path.with_name(f"{self._path.name}.damaged-{stamp}")
        try:
            self._path.replace(aside)
            outcome = Sentence("problems.disk.set_aside", name=aside.name)
        except OSError as error:
            outcome = Sentence("problems.disk.not_set_aside", error=error.strerror)
        self._damage.report(
            Sentence(
                "problems.disk.starting_without",
                path=self._path,
                error=type(cause).__name__,
                outcome=outcome,
                content=self._holds,
            )
        )
