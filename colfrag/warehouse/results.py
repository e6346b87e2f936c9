"""Results that are kept under the hash of their inputs, and the links from specimens to them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from colfrag.warehouse.connection import Connection, Row, insert

#: Rows by the name of their table.
Rows = Mapping[str, Sequence[Row]]

_RESULT_TABLES = (
    "results",
    "sections",
    "confinement",
    "test_metrics",
    "direction_metrics",
    "yield_points",
    "backbones",
    "cycles",
    "model_runs",
    "predictions",
)


@dataclass(frozen=True)
class Result:
    """A result that is not final, as after a crash, is shown but computed again next time."""

    rows: Rows
    is_final: bool = True


@dataclass(frozen=True)
class Link:
    specimen_id: str
    input_key: str
    result_key: str


def final_keys(connection: Connection) -> set[str]:
    rows = connection.execute("SELECT result_key FROM colfrag_store.results WHERE is_final").fetchall()
    return {key for (key,) in rows}


def stored_links(connection: Connection, kind: str, model: str) -> set[Link]:
    rows = connection.execute(
        "SELECT specimen_id, input_key, result_key FROM colfrag_store.result_links WHERE kind = ? AND model = ?",
        [kind, model],
    ).fetchall()
    return {Link(*row) for row in rows}


def replace_links(connection: Connection, kind: str, model: str, links: Sequence[Link]) -> None:
    connection.execute("DELETE FROM colfrag_store.result_links WHERE kind = ? AND model = ?", [kind, model])
    insert(connection, "result_links", [{**vars(link), "kind": kind, "model": model} for link in links])


def save_results(connection: Connection, results: Mapping[str, Result]) -> None:
    again = connection.execute(
        "SELECT result_key FROM colfrag_store.results WHERE result_key IN (SELECT unnest(?::TEXT[]))",
        [list(results)],
    ).fetchall()
    for table in _RESULT_TABLES if again else ():
        connection.execute(
            f"DELETE FROM colfrag_store.{table} WHERE result_key IN (SELECT unnest(?::TEXT[]))",
            [[key for (key,) in again]],
        )
    tables: dict[str, list[Row]] = defaultdict(list)
    for key, result in results.items():
        tables["results"].append({"result_key": key, "is_final": result.is_final})
        for table, rows in result.rows.items():
            tables[table] += [{**row, "result_key": key} for row in rows]
    for table, rows in tables.items():
        insert(connection, table, rows)
