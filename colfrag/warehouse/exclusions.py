"""The specimens that the user has excluded or removed."""

from collections.abc import Sequence

from colfrag.domain.specimen import Exclusion
from colfrag.warehouse.connection import Connection, insert, now


def stored_exclusions(connection: Connection) -> list[Exclusion]:
    rows = connection.execute("SELECT specimen_id, reason, is_removed FROM colfrag_store.exclusions ORDER BY ALL")
    return [Exclusion(*row) for row in rows.fetchall()]


def withdraw_exclusions(connection: Connection, specimen_ids: Sequence[str]) -> None:
    connection.execute(
        "DELETE FROM colfrag_store.exclusions WHERE specimen_id IN (SELECT unnest(?::TEXT[]))", [list(specimen_ids)]
    )


def save_exclusions(connection: Connection, exclusions: Sequence[Exclusion]) -> None:
    withdraw_exclusions(connection, [exclusion.specimen_id for exclusion in exclusions])
    insert(connection, "exclusions", [{**vars(exclusion), "decided_at": now()} for exclusion in exclusions])
