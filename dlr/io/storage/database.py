"""Versioned SQLite files, and how their owners carry on when the disk fails."""

import logging
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from pydantic import ValidationError

from dlr.base.errors import Fault, InputError
from dlr.base.logs import Condition, Notice
from dlr.texts import Sentence

# SQLITE_ERROR is what a missing table or column gives.
DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
# SQLite notices repaired permissions, or a replaced file, only when it opens the file again.
REOPEN_CODES = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_READONLY_DBMOVED)
# A persistent rollback journal keeps its space, which lets rows be deleted from a full disk.
# Rows are seldom read twice, so the usual 2 MB of cache would only fill up, over weeks.
PRAGMAS = """
    PRAGMA cache_size = -128;
    PRAGMA journal_mode = PERSIST;
    PRAGMA journal_size_limit = 1048576;
    PRAGMA synchronous = FULL;
    PRAGMA secure_delete = OFF;
"""


def open_database(path: Path | None, name: str, version: int, tables: str) -> sqlite3.Connection:
    """Opens the file, or a database in memory, making the tables if it is new.

    Raises `InputError` for a newer format. The caller does the locking and transactions.
    """
    db = sqlite3.connect(
        path or ":memory:", timeout=0.2, isolation_level=None, check_same_thread=False
    )
    try:
        (found,) = db.execute("PRAGMA user_version").fetchone()
        if found > version:
            problem = (
                f"this {name} has format {found}, and this dlr reads up to {version}; "
                "run the newer dlr that wrote it, or move the file away"
            )
            raise InputError(Fault("", problem, place=str(path)))
        if found == 0:
            db.execute("PRAGMA auto_vacuum = FULL")
            db.executescript(f"BEGIN; {tables} PRAGMA user_version = {version}; COMMIT")
        db.executescript(PRAGMAS)
    except BaseException:
        db.close()
        raise
    return db


class Closable(Protocol):
    def close(self) -> None: ...


DiskT = TypeVar("DiskT", bound=Closable)


class GuardedStore(Generic[DiskT]):
    """Base of a store in an SQLite file: it reports disk errors, and sets a damaged file aside.

    The subclass opens `_disk` whenever it is None, and uses it within `_guarding_disk`.
    """

    WHILE_UNWRITABLE: str
    """The consequence for the operator, which ends the message that the file cannot be written."""
    AFTER_DAMAGE: str
    """The consequence that ends the message that the file was set aside."""

    def __init__(self, path: Path, name: str, logger: logging.Logger) -> None:
        self._path = path
        self._disk: DiskT | None = None
        self._disk_fault = Condition(logger, logging.ERROR)
        self._damage = Notice(logger, f"The {name} has shown no more damage")

    @contextmanager
    def _guarding_disk(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, ValidationError, InputError) as error:
            self._handle_failure(error)

    def _handle_failure(self, error: Exception) -> None:
        code = getattr(error, "sqlite_errorcode", 0)  # Only the engine's own errors have one.
        bad_row = isinstance(error, ValidationError)
        with suppress(OSError):
            if bad_row or code & 0xFF in DAMAGE_CODES or (self._disk and not self._path.exists()):
                reason = Sentence("problems.disk.bad_entry") if bad_row else str(error)
                self._set_aside(reason)
                return
        if code in REOPEN_CODES and os.access(self._path, os.W_OK):
            self._close_disk()
        self._disk_fault.report(
            Sentence(
                "problems.disk.unwritable",
                path=self._path,
                error=str(error),
                consequence=self.WHILE_UNWRITABLE,
            )
        )

    def _set_aside(self, reason: str) -> None:
        self._close_disk()
        kept = Path(f"{self._path}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}")
        outcome = Sentence("problems.disk.removed")
        if self._path.exists():
            self._path.rename(kept)
            outcome = Sentence("problems.disk.damaged", reason=reason, name=kept.name)
        Path(f"{self._path}-journal").unlink(missing_ok=True)
        self._damage.report(
            Sentence(
                "problems.disk.lost",
                path=self._path,
                outcome=outcome,
                consequence=self.AFTER_DAMAGE,
            )
        )

    def _close_disk(self) -> None:
        disk, self._disk = self._disk, None
        if disk is not None:
            with suppress(sqlite3.Error):
                disk.close()
