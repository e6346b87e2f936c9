"""A study's results as rows by table: as it has just computed them, or as they were stored."""

from collections.abc import Mapping, Sequence
from typing import Any

Tables = Mapping[str, Sequence[Mapping[str, Any]]]


def main_rows(tables: Tables, table: str) -> Sequence[Mapping[str, Any]]:
    """Return the rows of the study's own mainshock, and those of no mainshock."""
    [scale] = [row["mainshock_scale"] for row in tables["mainshocks"] if row["is_main"]]
    return [row for row in tables[table] if row["mainshock_scale"] in (None, scale)]
