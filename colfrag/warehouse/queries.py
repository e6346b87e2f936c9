"""A user's own SQL."""

from pathlib import Path

import duckdb
import pyarrow as pa

from colfrag.domain.errors import InputError
from colfrag.warehouse.connection import reading, select

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


def run_query(path: Path, sql: str, parameters: tuple[object, ...] = ()) -> pa.Table:
    """Run one statement that only reads, and return all its rows."""
    with reading(path) as connection:
        try:
            statements = connection.extract_statements(sql)
            if not statements:
                raise InputError("the query is empty.")
            # A PIVOT is parsed into the making of a temporary type and then a query.
            if statements[-1].type not in _READING or any(statement.query for statement in statements[:-1]):
                raise InputError("only a single read-only query, such as SELECT, can be run here.")
            return select(connection, sql, parameters)
        except duckdb.Error as error:
            raise InputError(str(error)) from error
