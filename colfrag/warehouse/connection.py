"""Short connections to the database.

DuckDB lets in one writer or many readers, so nobody keeps the file open, and everybody waits a while.
"""

import os
import re
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import DatabaseError, InputError
from colfrag.warehouse import schema

Connection = DuckDBPyConnection
Row = Mapping[str, object]

LOCK_WAIT_S = 30.0
_SELF_CONTAINED: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
_LOCKED = re.compile(r"could not set lock|being used by another process|already open in", re.IGNORECASE)
#: File locks belong to a process, so its threads have to take turns by themselves.
_one_at_a_time = threading.RLock()


def database_path(given: str | os.PathLike[str] | None = None) -> Path:
    """Return the given path, else $COLFRAG_DB, else ./colfrag.duckdb."""
    return Path(given or os.environ.get("COLFRAG_DB") or "colfrag.duckdb").expanduser()


def require_database(path: Path) -> None:
    if not path.exists():
        raise InputError("there is no database here. Run `colfrag ingest` first, or name one with --db.", path)


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """Open the database so that SQL can change nothing, and reach no other file. An older file is migrated first."""
    require_database(path)
    with _attached(path, "READ_ONLY") as connection:
        version = schema.stored_version(connection, path)
        if version == 0:
            raise InputError("the database is not set up yet. Run `colfrag ingest` first.", path)
        if version == schema.format_version():
            connection.execute("SET enable_external_access = false; SET lock_configuration = true")
            yield connection
            return
    if not os.access(path, os.W_OK):
        raise InputError(
            "an older colfrag wrote this file. Make it writable, or copy it, so that it can be updated.", path
        )
    with writing(path):
        pass
    with reading(path) as connection:
        yield connection


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Open or create the database for one transaction, which is committed if the block ends well."""
    # Set at creation, this lets DuckDB 1.4 and 1.5 read the file.
    options = "READ_WRITE" if path.exists() else "STORAGE_VERSION 'v1.4.0'"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the database's folder cannot be made ({error.strerror}).", path) from error
    with _attached(path, options) as connection:
        connection.begin()
        schema.migrate(connection, path)
        yield connection
        connection.commit()


def insert(connection: Connection, table: str, rows: Sequence[Row]) -> None:
    """Add rows to a table of the store, by column name. What a row leaves out is NULL."""
    if not rows:
        return
    names = dict.fromkeys(name for row in rows for name in row)
    connection.register("new_rows", pa.table({name: pa.array([row.get(name) for row in rows]) for name in names}))
    connection.execute(f"INSERT INTO colfrag_store.{table} BY NAME FROM new_rows")
    connection.unregister("new_rows")


def select(connection: Connection, sql: str, parameters: Sequence[object] = ()) -> pa.Table:
    return connection.sql(sql, params=parameters or None).to_arrow_table()


def arrays(table: pa.Table, name: str) -> list[Floats]:
    """Return each cell of a column of lists."""
    return [cell.values.to_numpy(zero_copy_only=False) for cell in table[name]]


@contextmanager
def _attached(path: Path, options: str) -> Iterator[Connection]:
    _refuse_other_files(path)
    with _one_at_a_time, duckdb.connect(config=_SELF_CONTAINED) as connection:
        try:
            _attach(connection, path, options)
            connection.execute("USE colfrag; SET enable_progress_bar = false")
            yield connection
        except (duckdb.OperationalError, duckdb.FatalException) as error:
            raise DatabaseError(f"{path}: {error}") from error


def _refuse_other_files(path: Path) -> None:
    """DuckDB would open a CSV or Parquet file as if it were a database."""
    if path.is_dir():
        raise InputError("this is a folder, not a database file.", path)
    if path.exists():
        try:
            with path.open("rb") as file:
                start = file.read(12)
        except PermissionError:
            return  # On Windows this is a writer's lock, which attaching waits for.
        if start[8:] != b"DUCK":
            raise InputError("this is not a DuckDB database, and is left as it is.", path)


def _attach(connection: Connection, path: Path, options: str) -> None:
    deadline = time.monotonic() + LOCK_WAIT_S
    while True:
        try:
            connection.execute(f"ATTACH {schema.sql_text(str(path.resolve()))} AS colfrag (TYPE duckdb, {options})")
            return
        except duckdb.IOException as error:
            if not _LOCKED.search(str(error)):
                raise
            if time.monotonic() > deadline:
                holder = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\))", str(error))
                raise DatabaseError(
                    f"{path} is in use by {holder[1] if holder else 'another program'}. Close it there and try again."
                ) from error
            time.sleep(0.05)
