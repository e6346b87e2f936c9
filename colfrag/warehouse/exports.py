"""What the exports read."""

from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from colfrag.domain.errors import InputError
from colfrag.warehouse.connection import Connection, reading, select

_OF_A_STUDY_BY_INTENSITY = """
    SELECT limit_state, median, beta, intensity_measure, is_synthetic OR has_synthetic_motions, is_outdated,
        true AS is_study
    FROM study_fragilities JOIN studies USING (study) WHERE study = $1 AND method = 'calibrated'
"""
_BY_DRIFT = """
    SELECT limit_state, median_drift, beta, NULL, is_synthetic, s.is_outdated, true AS is_study
    FROM damage_rates JOIN studies s USING (study) WHERE study = $1
    UNION ALL
    SELECT limit_state, median_drift, beta, NULL, c.is_synthetic OR s.is_synthetic,
        c.is_outdated AND is_latest AND NOT is_pinned, false
    FROM all_capacities c JOIN models USING (model) JOIN specimens s USING (specimen_id)
    JOIN calibrations USING (calibration_id)
    WHERE specimen_id = $1 AND is_default AND c.is_current AND c.calibration = 'default'
        AND $1 NOT IN (SELECT study FROM studies)
"""


@dataclass(frozen=True)
class FragilitySet:
    """Median and beta by state: of drift, or of the intensity `measure`."""

    states: dict[str, tuple[float, float]]
    measure: str | None
    is_synthetic: bool
    is_outdated: bool
    is_study: bool
    is_frame: bool


def study_names(connection: Connection) -> list[str]:
    """Return those that have fragilities to export."""
    return [
        name
        for (name,) in connection.execute(
            "SELECT study FROM studies ANTI JOIN mainshocks USING (study) ORDER BY 1"
        ).fetchall()
    ]


def has_mainshock(connection: Connection, study: str) -> bool:
    return bool(connection.execute("FROM mainshocks WHERE study = ?", [study]).fetchall())


def fragility_set(connection: Connection, name: str, *, by_intensity: bool) -> FragilitySet | None:
    """Return the fragilities of a study or, by drift, also of a specimen under the default model."""
    rows = connection.execute(_OF_A_STUDY_BY_INTENSITY if by_intensity else _BY_DRIFT, [name]).fetchall()
    if not rows:
        return None
    states = {state: (median, beta) for state, median, beta, *_ in rows if median}
    is_frame = bool(connection.execute("FROM frames WHERE study = ?", [name]).fetchall())
    measure, is_synthetic, is_outdated, is_study = rows[0][3:]
    return FragilitySet(states, measure, is_synthetic, is_outdated, is_study, is_frame)


def whole_view(database: Path, name: str) -> pa.Table:
    """Return all rows of a view, or of a user's own table."""
    with reading(database) as connection:
        known = [row[0] for row in connection.execute("SHOW TABLES").fetchall()]
        if not (found := [one for one in known if one.casefold() == name.casefold()]):
            raise InputError(f'there is no view "{name}". There are: {", ".join(known)}.', database)
        return select(connection, 'FROM "' + found[0].replace('"', '""') + '"')
