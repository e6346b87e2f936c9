"""The options that several commands share. --db and --debug may stand before or after the command's name."""

from pathlib import Path
from typing import Annotated

import typer

Database = Annotated[
    Path | None,
    typer.Option("--db", metavar="PATH", help="The database. Default: $COLFRAG_DB, else ./colfrag.duckdb."),
]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", min=1, metavar="N", help="Worker processes. Default: one a core.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ModelName = Annotated[str, typer.Option("--model", metavar="NAME", help="The column model.")]


def database(context: typer.Context, given: Path | None) -> Path:
    from colfrag.warehouse.connection import database_path

    return database_path(given or context.find_root().params["db"])
