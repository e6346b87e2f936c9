"""Running a column model in OpenSees: a test's replay, and a push from the properties alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

from colfrag.analysis.columns.description import ColumnModel
from colfrag.analysis.columns.opensees_model import (
    COLUMN_ELEMENT,
    build_commands,
    control_node,
    lateral_load_commands,
)
from colfrag.analysis.solver.library import opensees
from colfrag.analysis.solver.stepping import NotConvergedError, apply_gravity, follow
from colfrag.domain.arrays import Floats
from colfrag.domain.specimen import History


class RunStatus(StrEnum):
    COMPLETE = "complete"
    PARTIAL = "partial"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Run:
    """The converged steps of a run, with the base section's strain (tension positive) and curvature."""

    curve: History
    axial_strain: Floats
    curvature_per_mm: Floats
    stop_reason: str | None

    @property
    def status(self) -> RunStatus:
        if self.stop_reason is None:
            return RunStatus.COMPLETE
        return RunStatus.PARTIAL if len(self.curve.force_kn) > 1 else RunStatus.FAILED


def steps_through(peaks_mm: list[float], step_mm: float) -> list[float]:
    """Return displacements that lead from zero through each peak in even steps of at most `step_mm`."""
    return [
        float(target)
        for start, end in pairwise([0.0, *peaks_mm])
        for target in np.linspace(start, end, math.ceil(abs(end - start) / step_mm) + 1)[1:]
    ]


def run(model: ColumnModel, targets_mm: list[float]) -> Run:
    rows = []
    stop_reason = None
    try:
        for row in _states(model, targets_mm):
            rows.append(row)
    except NotConvergedError as error:
        stop_reason = str(error)
    displacement, force, strain, curvature = np.array(rows, dtype=float).reshape(-1, 4).T.copy()
    return Run(History(displacement, force), strain, np.abs(curvature), stop_reason)


def _states(model: ColumnModel, targets_mm: list[float]) -> Iterator[tuple[float, ...]]:
    ops = opensees()

    def base_section() -> list[float]:
        return list(ops.eleResponse(COLUMN_ELEMENT, "section", 1, "deformation")[:2])

    for name, arguments in build_commands(model):
        getattr(ops, name)(*arguments)
    apply_gravity(ops)
    for name, arguments in lateral_load_commands(model):
        getattr(ops, name)(*arguments)
    yield 0.0, 0.0, *base_section()
    for displacement, force in follow(ops, control_node(model), targets_mm):
        yield displacement, force, *base_section()
