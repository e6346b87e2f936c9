"""A calibration on some of the tests, from the stored predictions. Nothing is saved."""

from collections.abc import Collection
from pathlib import Path

from colfrag.analysis.fragility.calibration import calibrate
from colfrag.analysis.fragility.evidence import gather_evidence
from colfrag.domain.calibration import CalibrationRequest
from colfrag.domain.errors import InputError
from colfrag.jobs.calibrate import cases_of
from colfrag.jobs.calibration_rows import fragility_rows, observation_row
from colfrag.jobs.catalogue import current_catalogue
from colfrag.warehouse.calibrations import yield_and_reach_mm
from colfrag.warehouse.connection import Row, reading
from colfrag.warehouse.models import predictions


def refit(
    database: Path, model: str, specimen_ids: Collection[str], request: CalibrationRequest
) -> tuple[list[Row], list[Row]]:
    """Return the fits and the observations that `colfrag calibrate` would publish."""
    with reading(database) as connection:
        specimens = current_catalogue(connection).specimens
        predicted, measured = predictions(connection, model), yield_and_reach_mm(connection)
    chosen = [one for one in specimens if one.specimen_id in specimen_ids]
    waiting = [
        one.specimen_id
        for one in chosen
        if one.specimen_id not in predicted or (one.history_key and one.specimen_id not in measured)
    ]
    if waiting:
        raise InputError(f"{len(waiting)} of these tests, such as {waiting[0]}, wait for `colfrag recalibrate`.")
    has_real_tests = not all(one.is_synthetic for one in specimens)
    evidence = gather_evidence(cases_of(chosen, predicted, measured), request, has_real_tests=has_real_tests)
    calibration = calibrate(evidence)
    return list(fragility_rows(calibration)), [observation_row(item, calibration, None) for item in evidence]
