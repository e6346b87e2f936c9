"""What a calibration reads, and publishing it."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa

from colfrag.domain.calibration import CalibrationRequest, Coefficients
from colfrag.domain.errors import InputError
from colfrag.warehouse.connection import Connection, insert, select
from colfrag.warehouse.queries import run_query
from colfrag.warehouse.results import Rows
from colfrag.warehouse.schema import sql_text


def subset_condition(
    choices: Mapping[str, Sequence[str]],
    ranges: Sequence[tuple[str, float | None, float | None]],
    where: str | None,
) -> str | None:
    """Return the SQL for: each named column is among its choices and within its range, and `where` holds."""
    parts = [f"{name} IN ({', '.join(map(sql_text, values))})" for name, values in choices.items() if values]
    for name, least, most in ranges:
        quoted = '"' + name.replace('"', '""') + '"'
        parts += [f"{quoted} {sign} {bound!r}" for sign, bound in ((">=", least), ("<=", most)) if bound is not None]
    return " AND ".join([*parts, *([f"({where})"] if where else [])]) or None


def subset_members(database: Path, condition: str) -> set[str]:
    sql = f"SELECT specimen_id FROM specimens LEFT JOIN test_metrics USING (specimen_id) WHERE\n{condition}"
    try:
        return set(run_query(database, sql).column(0).to_pylist())
    except InputError as error:
        raise InputError(f"the subset's condition cannot be used. {error.cause}") from error


def saved_requests(connection: Connection) -> list[CalibrationRequest]:
    return [
        CalibrationRequest(*row)
        for row in connection.execute("FROM colfrag_store.calibration_requests ORDER BY name").fetchall()
    ]


def save_request(connection: Connection, request: CalibrationRequest) -> None:
    connection.execute("DELETE FROM colfrag_store.calibration_requests WHERE name = ?", [request.name])
    insert(connection, "calibration_requests", [vars(request)])


def yield_and_reach_mm(connection: Connection) -> dict[str, tuple[float | None, float | None]]:
    rows = connection.execute(
        "SELECT specimen_id, yield_displacement_mm, ultimate_displacement_mm FROM test_metrics"
    ).fetchall()
    return {specimen_id: (at_yield, reach) for specimen_id, at_yield, reach in rows}


def stored_content_key(connection: Connection) -> str:
    [(key,)] = connection.execute("SELECT content_key FROM colfrag_store.catalogue").fetchall()
    return str(key)


def current_keys(connection: Connection) -> set[str]:
    rows = connection.execute("SELECT calibration_key FROM colfrag_store.calibrations WHERE is_current").fetchall()
    return {key for (key,) in rows}


def confirm(connection: Connection, calibration_keys: Sequence[str], content_key: str) -> None:
    """Record that these calibrations are what the present data give."""
    connection.execute(
        "UPDATE colfrag_store.calibrations SET content_key = ? "
        "WHERE is_current AND calibration_key IN (SELECT unnest(?::TEXT[]))",
        [content_key, list(calibration_keys)],
    )


def publish(
    connection: Connection,
    calibration_key: str,
    request: CalibrationRequest,
    coefficients: Coefficients,
    rows: Rows,
) -> None:
    """Add a calibration and make it the current one of its name and model."""
    [(calibration_id,)] = connection.execute(
        "SELECT coalesce(max(calibration_id), 0) + 1 FROM colfrag_store.calibrations"
    ).fetchall()
    connection.execute(
        "UPDATE colfrag_store.calibrations SET is_current = false WHERE name = ? AND model = ?",
        [request.name, coefficients.model.name],
    )
    heading = {
        **vars(request),
        **{name: coefficients.provenance[name] for name in ("solver_version", "colfrag_version", "is_synthetic")},
        "calibration_key": calibration_key,
        "content_key": coefficients.provenance["data_key"],
        "is_current": True,
        "created_at": datetime.now(UTC).replace(tzinfo=None),
        "model": coefficients.model.name,
        "model_version": coefficients.model_version,
        "coefficients": json.dumps(coefficients.to_plain()),
    }
    for table, table_rows in {"calibrations": [heading], **rows}.items():
        insert(connection, table, [{**row, "calibration_id": calibration_id} for row in table_rows])


def current_coefficients(connection: Connection, name: str) -> dict[str, tuple[Coefficients, bool]]:
    """Return, by model, the coefficients of the named calibration and whether they are outdated."""
    rows = connection.execute(
        "SELECT s.model, s.coefficients, v.is_outdated FROM colfrag_store.calibrations s "
        "JOIN calibrations v USING (calibration_id) WHERE s.is_current AND s.name = ? ORDER BY s.model",
        [name],
    ).fetchall()
    return {model: (Coefficients.from_plain(json.loads(text)), is_outdated) for model, text, is_outdated in rows}


def fragility_summary(connection: Connection, name: str) -> tuple[pa.Table, bool]:
    """Return the main figures of a current calibration, and whether they rest on synthetic tests."""
    table = select(
        connection,
        "SELECT model, limit_state, n, round(median_ratio, 3) AS median_ratio, round(beta, 3) AS beta, "
        "coalesce(reason, 'corrected for ' || trends) AS remark, is_synthetic "
        "FROM all_fragilities WHERE is_current AND NOT is_outdated AND calibration = ?",
        [name],
    )
    return table.drop_columns("is_synthetic"), any(table["is_synthetic"].to_pylist())
