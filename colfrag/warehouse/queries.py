"""A user's own SQL."""

from pathlib import Path

import duckdb
import pyarrow as pa

from colfrag.domain.errors import InputError
from colfrag.warehouse.connection import reading, select

#: MULTI is what a PIVOT is parsed into.
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)


def run_query(path: Path, sql: str, parameters: tuple[object, ...] = ()) -> pa.Table:
    """Run one statement that only reads, and return all its rows."""
    with reading(path) as connection:
        connection.execute(
            "USE colfrag.main; SET disabled_filesystems = 'LocalFileSystem'; SET lock_configuration = true"
        )
        try:
            statements = connection.extract_statements(sql)
            if not statements:
                raise InputError("the query is empty.")
            if len(statements) > 1 or statements[0].type not in _READING:
                raise InputError("only a single read-only query, such as SELECT, can be run here.")
            return select(connection, sql, parameters)
        except duckdb.Error as error:
            raise InputError(str(error)) from error
