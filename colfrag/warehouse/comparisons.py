"""How one calibration differs from another."""

from colfrag.domain.comparison import Comparison, ObservationChange, Shift
from colfrag.warehouse.connection import Connection, insert, records

_SHIFTS = """
    WITH moved AS (
        SELECT limit_state, max(abs(b.median_mm / a.median_mm - 1)) AS largest_capacity_change
        FROM colfrag_store.capacities a JOIN colfrag_store.capacities b USING (specimen_id, limit_state, predicted_mm)
        WHERE a.calibration_id = $1 AND b.calibration_id = $2 GROUP BY limit_state
    )
    SELECT limit_state, a.n AS old_n, b.n AS new_n,
        a.median_ratio AS old_median_ratio, b.median_ratio AS new_median_ratio,
        b.median_ratio / a.median_ratio - 1 AS median_change,
        a.beta AS old_beta, b.beta AS new_beta, b.beta / nullif(a.beta, 0) - 1 AS beta_change,
        a.trends AS old_trends, b.trends AS new_trends, largest_capacity_change
    FROM colfrag_store.fragilities a JOIN colfrag_store.fragilities b USING (limit_state)
    LEFT JOIN moved USING (limit_state)
    WHERE a.calibration_id = $1 AND b.calibration_id = $2 ORDER BY b.position
"""
_CHANGES = """
    SELECT specimen_id, limit_state,
        CASE WHEN a.is_used IS NOT TRUE THEN 'added' WHEN b.is_used IS NOT TRUE THEN 'removed' ELSE 'changed' END
            AS change,
        a.observed_mm AS old_observed_mm, b.observed_mm AS new_observed_mm,
        a.predicted_mm AS old_predicted_mm, b.predicted_mm AS new_predicted_mm,
        coalesce(b.left_out_because, a.left_out_because) AS reason
    FROM (FROM all_fragility_observations WHERE calibration_id = $1) a
    FULL JOIN (FROM all_fragility_observations WHERE calibration_id = $2) b USING (specimen_id, limit_state)
    WHERE (a.is_used OR b.is_used) AND (a.is_used, a.observed_mm, a.predicted_mm, a.is_survivor, a.series)
        IS DISTINCT FROM (b.is_used, b.observed_mm, b.predicted_mm, b.is_survivor, b.series)
    ORDER BY specimen_id, limit_state
"""


def compare(connection: Connection, old_id: int, new_id: int) -> Comparison:
    return Comparison(
        [Shift(**row) for row in records(connection, _SHIFTS, [old_id, new_id])],
        [ObservationChange(**row) for row in records(connection, _CHANGES, [old_id, new_id])],
    )


def save_comparison(connection: Connection, new_id: int, comparison: Comparison, threshold: float | None) -> None:
    own = {"calibration_id": new_id}
    shifts = [{**own, **vars(shift), "alert": shift.alert(threshold)} for shift in comparison.shifts]
    insert(connection, "calibration_shifts", shifts)
    insert(connection, "calibration_changes", [{**own, **vars(change)} for change in comparison.changes])
    connection.execute(
        "UPDATE colfrag_store.calibrations SET shift_threshold = ? WHERE calibration_id = ?", [threshold, new_id]
    )
