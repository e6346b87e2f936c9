"""Checks of the installation and the database."""

import platform
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from colfrag.analysis.solver.library import solver_version
from colfrag.domain.errors import ColfragError
from colfrag.jobs.computing import Computing
from colfrag.warehouse.catalogue import counts
from colfrag.warehouse.connection import reading


@dataclass(frozen=True)
class Finding:
    subject: str
    detail: str
    is_fine: bool = True


def examine(database: Path) -> Iterator[Finding]:
    yield Finding("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}")
    for package in ("colfrag", "duckdb", "lmfit", "streamlit"):
        try:
            yield Finding(package, version(package))
        except PackageNotFoundError:
            yield Finding(package, "not installed: install colfrag again with pip", is_fine=False)
    try:
        with Computing(1).workers() as workers:
            [loaded] = workers.results([solver_version], "A worker")
        yield Finding("OpenSees", f"openseespy {loaded} loads in a worker process")
    except ColfragError as error:
        yield Finding("OpenSees", str(error), is_fine=False)
    if not database.exists():
        yield Finding("Database", f"none yet at {database}; `colfrag ingest` creates it")
        return
    try:
        with reading(database) as connection:
            held = counts(connection)
        yield Finding("Database", f"{database} holds {held.specimens} specimens and {held.histories} histories")
    except ColfragError as error:
        yield Finding("Database", str(error), is_fine=False)
