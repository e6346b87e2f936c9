"""Saving results as they are computed, so that nothing that cuts a job short loses more than a few seconds."""

import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from colfrag.domain.errors import BusyError, DatabaseError
from colfrag.warehouse import cache
from colfrag.warehouse.connection import Row, Rows

_SECONDS_BETWEEN_SAVES = 4.0
#: While there is more to compute, or the job is failing anyway, a lock is waited for no longer than this.
_BRIEF_WAIT_S = 2.0


class Saver:
    """Use in a `with` block. Once that has ended well, all that was added is in the database."""

    def __init__(self, database: Path) -> None:
        self._database = database
        self._unsaved: list[Rows] = []
        self._is_behind = False
        self._last_save = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        if error:
            with suppress(DatabaseError):
                self._save(_BRIEF_WAIT_S)
            return
        try:
            self._save(None)
        except BusyError as busy:
            raise BusyError(f"{busy} What was computed is kept for then.") from busy

    def add(self, rows: Rows) -> None:
        self._unsaved.append(rows)
        if time.monotonic() - self._last_save > _SECONDS_BETWEEN_SAVES:
            with suppress(BusyError):
                self._save(_BRIEF_WAIT_S)
            self._last_save = time.monotonic()

    def _save(self, wait_s: float | None) -> None:
        if not (self._unsaved or self._is_behind):
            return
        tables: dict[str, list[Row]] = defaultdict(list)
        for rows in self._unsaved:
            for table, own in rows.items():
                tables[table] += own
        try:
            with cache.catching_up(self._database, wait_s) as connection:
                cache.store(connection, tables)
            self._is_behind = False
        except BaseException:
            if tables:
                cache.set_by(self._database, tables)
            self._is_behind = True
            raise
        finally:
            self._unsaved.clear()
