"""What the pages read. Each call connects for one query, so a job is never kept waiting."""

import pandas as pd

from colfrag.jobs.query import query
from colfrag.warehouse import browsing
from colfrag.warehouse.connection import database_path


def read(sql: str, *parameters: object) -> pd.DataFrame:
    """Run one of the queries in `warehouse.browsing`."""
    return query(sql, parameters=parameters)


def count_specimens() -> tuple[int, int]:
    """Return how many specimens are loaded, and how many of them are synthetic."""
    if not database_path().exists():
        return 0, 0
    specimens = read(browsing.SPECIMEN_NAMES)
    return len(specimens), int(specimens["is_synthetic"].sum())
