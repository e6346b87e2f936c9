"""The stages that push each specimen's model and replay its test."""

import numpy as np

from colfrag.analysis.columns.description import ColumnModel
from colfrag.analysis.columns.fibre_model import MODEL_NAME, MODEL_VERSION, fibre_model
from colfrag.analysis.columns.moment_curvature import moment_curvature
from colfrag.analysis.columns.predictions import predict, push_targets_mm
from colfrag.analysis.columns.runs import RunStatus, run, steps_through
from colfrag.analysis.hysteresis.reversals import find_reversals
from colfrag.analysis.solver.library import solver_version
from colfrag.domain.column import Column
from colfrag.domain.errors import AnalysisError
from colfrag.domain.keys import content_key
from colfrag.domain.limit_states import LimitState
from colfrag.domain.specimen import History, Specimen
from colfrag.jobs.metrics import effective_history
from colfrag.jobs.stages import Stage
from colfrag.warehouse.results import Rows


def _model(specimen: Specimen) -> tuple[Column, ColumnModel]:
    column = specimen.column
    if column is None:
        raise AnalysisError(specimen.no_column_reason)
    first_yield = moment_curvature(column.section, column.axial_load_kn).first_yield
    if first_yield is None:
        raise AnalysisError("the axial load is too close to what the section can carry")
    return column, fibre_model(column, first_yield)


def push(specimen: Specimen, _: History | None) -> Rows:
    try:
        column, model = _model(specimen)
    except AnalysisError as error:
        return _no_predictions(specimen, str(error))
    pushed = run(model, push_targets_mm(column))
    predictions = [
        {"limit_state": state, "reason" if isinstance(answer, str) else "displacement_mm": answer}
        for state, answer in predict(column, pushed).items()
    ]
    return {"pushovers": [vars(pushed.curve)], "predictions": predictions}


def replay(specimen: Specimen, reported: History | None) -> Rows:
    assert reported is not None
    try:
        column, model = _model(specimen)
        test = effective_history(specimen, reported)
    except AnalysisError as error:
        return _failed_run(specimen, str(error))
    peaks = test.displacement_mm[[*find_reversals(test), -1]].tolist()
    targets = steps_through(peaks, 0.002 * column.measured_length_mm)
    replayed = run(model, targets)
    curve = replayed.curve
    row = {"status": replayed.status, "reason": replayed.stop_reason, **vars(curve)}
    if replayed.status is RunStatus.COMPLETE:
        row |= {
            "peak_force_ratio": np.abs(curve.force_kn).max() / np.abs(test.force_kn).max(),
            "energy_ratio": curve.work_knm / test.work_knm,
        }
    return {"model_runs": [row]}


def _no_predictions(_: Specimen, reason: str) -> Rows:
    return {"predictions": [{"limit_state": state, "reason": reason} for state in LimitState]}


def _failed_run(_: Specimen, reason: str) -> Rows:
    return {"model_runs": [{"status": RunStatus.FAILED, "reason": reason}]}


PUSH = Stage(
    "Predictions",
    "push",
    MODEL_NAME,
    lambda specimen: content_key("push", MODEL_VERSION, solver_version(), specimen.column, specimen.no_column_reason),
    push,
    _no_predictions,
    reads_history=False,
)
REPLAY = Stage(
    "Replays",
    "replay",
    MODEL_NAME,
    lambda specimen: content_key("replay", MODEL_VERSION, solver_version(), specimen.input_key),
    replay,
    _failed_run,
)
