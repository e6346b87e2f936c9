"""What the pages read. Each call connects for one query, so a job is never kept waiting."""

import pandas as pd

from colfrag.warehouse import browsing
from colfrag.warehouse.connection import database_path
from colfrag.warehouse.queries import run_query


def read(sql: str, *parameters: object) -> pd.DataFrame:
    """Run one of the queries in `warehouse.browsing`."""
    frame: pd.DataFrame = run_query(database_path(), sql, parameters).to_pandas()
    return frame


def has_specimens() -> bool:
    return database_path().exists() and not read(browsing.SPECIMEN_NAMES).empty


def synthetic_count() -> int:
    return int(read(browsing.SPECIMEN_NAMES)["is_synthetic"].sum())
