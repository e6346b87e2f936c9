"""What the pages read. Each answer is kept until the file changes, and no connection stays open."""

import tempfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar, cast

import pandas as pd

from colfrag.warehouse import browsing
from colfrag.warehouse.attaching import log_file
from colfrag.warehouse.connection import database_path
from colfrag.warehouse.upgrades import create

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def until_changed(
    most: int,
) -> Callable[[Callable[Concatenate[Path, Arguments], Answer]], Callable[Arguments, Answer]]:
    """Give a function the database, and remember so many of its answers. All viewers share them: change none."""

    def decorate(function: Callable[Concatenate[Path, Arguments], Answer]) -> Callable[Arguments, Answer]:
        @lru_cache(maxsize=most)
        def remembered(_: object, *arguments: Hashable) -> Answer:
            return cast("Callable[..., Answer]", function)(*arguments)

        def ask(*arguments: Hashable) -> Answer:
            path = database()
            return remembered(_stamp(path), path, *arguments)

        return cast("Callable[Arguments, Answer]", ask)

    return decorate


def database() -> Path:
    """Until there is one, the pages read an empty one."""
    if (path := database_path().absolute()).exists():
        return path
    create(empty := Path(_scratch().name, "empty.duckdb"))
    return empty


def frames(path: Path, queries: tuple[str, ...], *parameters: Hashable) -> list[pd.DataFrame]:
    return [table.to_pandas() for table in browsing.browse(path, queries, parameters)]


read_together = until_changed(200)(frames)


def read(sql: str, *parameters: Hashable) -> pd.DataFrame:
    """Run one of the queries in `warehouse.browsing`."""
    return read_together((sql,), *parameters)[0]


def edition() -> str:
    return str(read(browsing.EDITION).to_numpy().tolist())


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="colfrag-")


def _stamp(path: Path) -> tuple[object, ...]:
    stamps = []
    for file in (path, log_file(path)):
        with suppress(OSError):
            status = file.stat()
            stamps.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return tuple(stamps)
