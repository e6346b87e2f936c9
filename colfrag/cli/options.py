"""The options that several commands share. --db and --debug may stand before or after the command's name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from colfrag.domain.errors import InputError

Database = Annotated[
    Path | None,
    typer.Option("--db", metavar="PATH", help="The database. Default: $COLFRAG_DB, else ./colfrag.duckdb."),
]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", min=1, metavar="N", help="Worker processes. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the analyses on this Dask scheduler's workers instead.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ModelName = Annotated[str, typer.Option("--model", metavar="NAME", help="The column model.")]


def database(context: typer.Context, given: Path | None) -> Path:
    from colfrag.warehouse.connection import database_path

    return database_path(given_database(context, given))


def given_database(context: typer.Context, given: Path | None) -> Path | None:
    return given or context.find_root().params["db"]


def exit_status(errors: Sequence[Exception], shifts: Sequence[str] = ()) -> int:
    """For a job that ran to its end. A shift comes first: it is reported only once, while an error comes back."""
    if shifts:
        return 3
    if errors:
        return 2 if all(isinstance(error, InputError) for error in errors) else 1
    return 0
