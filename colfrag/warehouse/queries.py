"""A user's own SQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb
import pyarrow as pa

from colfrag.domain.errors import InputError
from colfrag.warehouse.connection import Connection, reading, select

#: MULTI is what a PIVOT is parsed into.
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)


def run_query(path: Path, sql: str, parameters: tuple[object, ...] = ()) -> pa.Table:
    """Run one statement that only reads, and return all its rows."""
    with _confined(path, sql, "") as connection:
        return select(connection, sql, parameters)


def first_rows(path: Path, sql: str, count: int, memory_mb: int) -> pa.Table:
    """As `run_query`, and DuckDB stops after so many rows."""
    with _confined(path, sql, f"SET memory_limit = '{memory_mb:d}MB'; SET threads = 2;") as connection:
        reader, batches = connection.sql(sql).to_arrow_reader(2048), list[pa.RecordBatch]()
        for batch in reader:
            batches.append(batch)
            if sum(map(len, batches)) >= count:
                break
        return pa.Table.from_batches(batches, reader.schema).slice(0, count)


def example_queries() -> dict[str, str]:
    """Return the cookbook's queries by their titles."""
    text = (files("colfrag.warehouse") / "cookbook.sql").read_text(encoding="utf-8")
    return dict(re.findall(r"-- (.*?)\n(.*?;)", text, re.DOTALL))


@contextmanager
def _confined(path: Path, sql: str, settings: str) -> Iterator[Connection]:
    """Without its file system, SQL cannot reach even the database's own file."""
    with reading(path) as connection:
        connection.execute(f"USE colfrag.main; {settings} SET disabled_filesystems = 'LocalFileSystem'")
        connection.execute("SET lock_configuration = true")
        try:
            statements = connection.extract_statements(sql)
            if not statements:
                raise InputError("the query is empty.")
            if len(statements) > 1 or statements[0].type not in _READING:
                raise InputError("only a single read-only query, such as SELECT, can be run here.")
            yield connection
        except (
            duckdb.Error,
            OSError,
            pa.ArrowException,
        ) as error:  # Arrow passes on an error in a later row as its own.
            raise InputError(str(error)) from error
