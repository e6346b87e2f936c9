"""Read-only SQL from Python."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from colfrag.warehouse.connection import database_path
from colfrag.warehouse.queries import run_query

if TYPE_CHECKING:
    import pandas as pd


def query(
    sql: str, database: str | os.PathLike[str] | None = None, *, parameters: Sequence[object] = ()
) -> "pd.DataFrame":
    """Return the rows of one read-only query. Each ? in it takes the next of the `parameters`."""
    frame: pd.DataFrame = run_query(database_path(database), sql, tuple(parameters)).to_pandas()
    return frame
