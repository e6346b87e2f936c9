"""The format of the database: numbered migrations for the tables, and the documented views over them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from duckdb import DuckDBPyConnection

from colfrag.domain.errors import InputError

_VIEW = re.compile(r"CREATE OR REPLACE VIEW (\w+) AS  -- (.*?)\n(.*?);\n", re.DOTALL)
_COLUMN = re.compile(r"(\w+),?  -- (.*)")


@dataclass(frozen=True)
class ViewDescription:
    topic: str
    name: str
    comment: str
    columns: dict[str, str]


def _scripts(folder: str) -> list[str]:
    entries = sorted((files("colfrag.warehouse") / folder).iterdir(), key=lambda entry: entry.name)
    return [entry.read_text(encoding="utf-8") for entry in entries if entry.name.endswith(".sql")]


def format_version() -> int:
    return len(_scripts("migrations"))


def view_descriptions() -> Iterator[ViewDescription]:
    """Yield the public views, as the remarks at the ends of their lines describe them."""
    for script in _scripts("views"):
        topic = script.partition("\n")[0].removeprefix("-- ")
        for name, comment, body in _VIEW.findall(script):
            yield ViewDescription(topic, name, comment, dict(_COLUMN.findall(body)))


def stored_version(connection: DuckDBPyConnection, path: Path) -> int:
    """Return the file's format version, which is 0 while it is empty. Refuse a foreign or newer file."""
    tables = connection.execute(
        "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database()"
    ).fetchall()
    if not tables:
        return 0
    if ("colfrag_store", "format") not in tables:
        raise InputError("this DuckDB file was not made by colfrag, and is left as it is.", path)
    [(version,)] = connection.execute("SELECT max(version) FROM colfrag_store.format").fetchall()
    if version > format_version():
        raise InputError(f"a newer colfrag wrote this file (format {version}). Upgrade colfrag to open it.", path)
    return int(version)


def migrate(connection: DuckDBPyConnection, path: Path) -> None:
    """Bring the file to the present format, inside the caller's transaction.

    The views are made anew after any migration, so a change to a view needs a migration too.
    """
    version = stored_version(connection, path)
    pending = _scripts("migrations")[version:]
    if not pending:
        return
    for number, script in enumerate(pending, start=version + 1):
        connection.execute(script)
        connection.execute("INSERT INTO colfrag_store.format VALUES (?)", [number])
    for script in _scripts("views"):
        connection.execute(script)
    for view in view_descriptions():
        comments = [f"COMMENT ON VIEW {view.name} IS {sql_text(view.comment)}"]
        comments += [f"COMMENT ON COLUMN {view.name}.{name} IS {sql_text(text)}" for name, text in view.columns.items()]
        connection.execute(";".join(comments))


def sql_text(text: str) -> str:
    """Return a string literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
