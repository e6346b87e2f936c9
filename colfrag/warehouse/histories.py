"""Histories as recorded, and as converted for P-delta."""

from collections.abc import Collection, Mapping

from colfrag.domain.arrays import Floats
from colfrag.domain.specimen import History
from colfrag.warehouse.connection import Connection, arrays, insert, select


def recorded_histories(connection: Connection, file_ids: Collection[int]) -> dict[int, History]:
    """Return the histories of the given files. One that has been replaced is left out."""
    table = select(
        connection,
        "SELECT file_id, displacement_mm, force_kn FROM colfrag_store.recorded_histories "
        "WHERE file_id IN (SELECT unnest(?::INTEGER[]))",
        [list(file_ids)],
    )
    histories = map(History, arrays(table, "displacement_mm"), arrays(table, "force_kn"))
    return dict(zip(table["file_id"].to_pylist(), histories, strict=True))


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
