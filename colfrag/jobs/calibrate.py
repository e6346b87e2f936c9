"""Fitting and publishing calibrations from the stored metrics and predictions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from colfrag.analysis.fragility.calibration import calibrate
from colfrag.analysis.fragility.evidence import Case, gather_evidence
from colfrag.analysis.solver.library import solver_version
from colfrag.domain.calibration import CalibrationRequest, Coefficients
from colfrag.domain.errors import DatabaseError
from colfrag.domain.keys import content_key
from colfrag.domain.models import Model
from colfrag.domain.specimen import Catalogue
from colfrag.jobs.calibration_rows import calibration_rows
from colfrag.jobs.progress import Progress
from colfrag.warehouse import calibrations
from colfrag.warehouse import models as stored
from colfrag.warehouse.connection import reading, writing
from colfrag.warehouse.results import Rows

#: Raise this with any change to the fitting, so that calibrations are published anew.
CALIBRATION_VERSION = 2


@dataclass(frozen=True)
class Subset:
    """A request with the specimens that it picks. None stands for all."""

    request: CalibrationRequest
    members: set[str] | None


def publish_calibrations(
    database: Path,
    catalogue: Catalogue,
    models: Sequence[Model],
    subsets: Sequence[Subset],
    progress: Progress,
) -> int:
    """Publish, in one transaction, each calibration whose inputs have changed. Return how many."""
    data_key = catalogue.content_key
    with reading(database) as connection:
        _require_same_data(calibrations.stored_content_key(connection), data_key)
        current = calibrations.current_keys(connection)
        measured = calibrations.yield_and_reach_mm(connection)
        predictions = {model.name: stored.predictions(connection, model.name) for model in models}

    has_real_tests = not all(specimen.is_synthetic for specimen in catalogue.specimens)
    pending, unchanged = [], []
    for model in models:
        cases = []
        for specimen in catalogue.specimens:
            states = predictions[model.name][specimen.specimen_id]
            predicted = {state: value for state, value in states.items() if not isinstance(value, str)}
            reasons = {state: value for state, value in states.items() if isinstance(value, str)}
            cases.append(Case(specimen, predicted, reasons, *measured.get(specimen.specimen_id, (None, None))))
        for subset in subsets:
            chosen = [case for case in cases if subset.members is None or case.specimen.specimen_id in subset.members]
            key = _calibration_key(model, subset.request, chosen, has_real_tests)
            if key in current:
                unchanged.append(key)
            else:
                pending.append((key, model, subset.request, chosen))

    finished = []
    for key, model, request, chosen in pending:
        finished.append((key, request, *_work_out(model, request, chosen, has_real_tests, data_key)))
        progress("Calibrations", len(finished), len(pending))
    with writing(database) as connection:
        _require_same_data(calibrations.stored_content_key(connection), data_key)
        calibrations.confirm(connection, unchanged, data_key)
        for key, request, coefficients, rows in finished:
            calibrations.publish(connection, key, request, coefficients, rows)
    return len(finished)


def _require_same_data(stored_key: str, data_key: str) -> None:
    if stored_key != data_key:
        raise DatabaseError("Another job changed the data while this one ran. Its work is kept: run it again.")


def _calibration_key(model: Model, request: CalibrationRequest, cases: Sequence[Case], has_real_tests: bool) -> str:
    inputs = [
        (
            (case.specimen.specimen_id, case.specimen.series, case.specimen.properties.get("failure_mode")),
            (case.specimen.column, case.specimen.history_suspicion, case.predicted_mm, case.unpredicted),
            (case.yield_mm, case.reach_mm, case.specimen.same_test_as, case.specimen.excluded_because),
            [(seen.limit_state, seen.displacement_mm, seen.suspicion) for seen in case.specimen.observations],
        )
        for case in cases
    ]
    return content_key(CALIBRATION_VERSION, model, model.version, solver_version(), request, has_real_tests, inputs)


def _work_out(
    model: Model, request: CalibrationRequest, cases: Sequence[Case], has_real_tests: bool, data_key: str
) -> tuple[Coefficients, Rows]:
    evidence = gather_evidence(cases, request, has_real_tests=has_real_tests)
    calibration = calibrate(evidence)
    fitted = {
        item.case.specimen.specimen_id: item.case.specimen.source for item in evidence if not item.left_out_because
    }
    provenance = {
        **vars(request),
        "specimens_by_source": dict(Counter(fitted.values())),
        "is_synthetic": not has_real_tests,
        "data_key": data_key,
        "solver_version": solver_version(),
        "colfrag_version": version("colfrag"),
    }
    return Coefficients(model, model.version, calibration.coefficients, provenance), calibration_rows(
        cases, evidence, calibration
    )
