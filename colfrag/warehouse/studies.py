"""Dynamic runs, which are kept for any study to use again, and finished studies."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from colfrag.domain.response import Response, RunStatus
from colfrag.warehouse.connection import Connection, insert
from colfrag.warehouse.results import Rows

_STUDY_TABLES = (
    "studies",
    "study_notes",
    "study_pushovers",
    "study_motions",
    "study_spectra",
    "study_hazard",
    "ida_runs",
    "ida_fractiles",
    "demand_models",
    "demand_hazard",
    "damage_hazard",
    "study_fragility_curves",
    "study_fragilities",
    "damage_rates",
)


def stored_runs(connection: Connection, trace_keys: Collection[str]) -> dict[str, dict[float, Response]]:
    rows = connection.execute(
        "SELECT trace_key, intensity, status, peak_drift, reason FROM colfrag_store.dynamic_runs "
        "WHERE trace_key IN (SELECT unnest(?::TEXT[]))",
        [list(trace_keys)],
    ).fetchall()
    runs: dict[str, dict[float, Response]] = defaultdict(dict)
    for key, intensity, status, peak_drift, reason in rows:
        runs[key][intensity] = Response(RunStatus(status), peak_drift, reason)
    return runs


def save_runs(connection: Connection, runs: Sequence[tuple[str, float, Response]]) -> None:
    rows = [{"trace_key": key, "intensity": intensity, **vars(response)} for key, intensity, response in runs]
    insert(connection, "dynamic_runs", rows)


def study_file(connection: Connection, study: str) -> str | None:
    row = connection.execute("SELECT source_file FROM colfrag_store.studies WHERE study = ?", [study]).fetchone()
    return str(row[0]) if row else None


def publish_study(connection: Connection, study: str, rows: Rows) -> None:
    for table in _STUDY_TABLES:
        connection.execute(f"DELETE FROM colfrag_store.{table} WHERE study = ?", [study])
        insert(connection, table, [{**row, "study": study} for row in rows.get(table, ())])
