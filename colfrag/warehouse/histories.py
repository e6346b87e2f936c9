"""Histories as recorded, and as converted for P-delta."""

from collections.abc import Collection, Mapping

import pyarrow as pa

from colfrag.domain.arrays import Floats
from colfrag.domain.specimen import History
from colfrag.warehouse.connection import Connection, insert, select


def _arrays(table: pa.Table, name: str) -> list[Floats]:
    return [cell.values.to_numpy(zero_copy_only=False) for cell in table[name]]


def recorded_histories(connection: Connection, digests_by_file: Mapping[int, str]) -> dict[str, History]:
    """Return the histories of the given files, by digest. One that has been replaced is left out."""
    table = select(
        connection,
        "SELECT file_id, displacement_mm, force_kn FROM colfrag_store.recorded_histories "
        "WHERE file_id IN (SELECT unnest(?::INTEGER[]))",
        [list(digests_by_file)],
    )
    columns = zip(
        table["file_id"].to_pylist(),
        _arrays(table, "displacement_mm"),
        _arrays(table, "force_kn"),
        strict=True,
    )
    return {digests_by_file[file_id]: History(displacement, force) for file_id, displacement, force in columns}


def keep_conversions(connection: Connection, history_keys: Collection[str]) -> set[str]:
    """Drop all other conversions, and return the keys that are stored."""
    connection.execute(
        "DELETE FROM colfrag_store.converted_histories WHERE history_key NOT IN (SELECT unnest(?::TEXT[]))",
        [list(history_keys)],
    )
    return {
        key for (key,) in connection.execute("SELECT history_key FROM colfrag_store.converted_histories").fetchall()
    }


def add_conversions(connection: Connection, forces: Mapping[str, tuple[Floats | None, Floats | None]]) -> None:
    """Store the shear and the effective force under each history key."""
    rows = [
        {"history_key": key, "shear_kn": shear, "effective_force_kn": effective}
        for key, (shear, effective) in forces.items()
    ]
    insert(connection, "converted_histories", rows)
