"""Static analysis under displacement control, with a ladder of retries.

This module needs nothing but the OpenSeesPy commands that it is handed.
"""

import math
from collections.abc import Iterable, Iterator
from types import ModuleType

TOLERANCE_MM = 1e-5
#: Each rung is an algorithm, its iterations and a factor on the tolerance.
LADDER = (
    (("Newton",), 12, 1),
    (("KrylovNewton",), 40, 1),
    (("NewtonLineSearch", "-type", "Bisection"), 30, 10),
    (("ModifiedNewton", "-initial"), 600, 10),
)
HALVINGS = 4


class NotConvergedError(Exception):
    """Every rung of the ladder failed, or the solver gave a number that is not finite."""


def apply_gravity(ops: ModuleType) -> None:
    """Apply the loads defined so far, and hold them."""
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.integrator("LoadControl", 0.1)
    _climb(ops, 0)
    ops.analysis("Static")
    for _ in range(10):
        if not any(_try_rung(ops, rung) for rung in range(len(LADDER))):
            raise NotConvergedError("the column did not carry its axial load")
    ops.loadConst("-time", 0.0)


def follow(ops: ModuleType, node: int, targets_mm: Iterable[float]) -> Iterator[tuple[float, float]]:
    """Move the node sideways to each target, and yield its displacement and the load factor there."""
    for target in targets_mm:
        _advance(ops, node, target, HALVINGS)
        displacement, load = ops.nodeDisp(node, 1), ops.getTime()
        if not (math.isfinite(displacement) and math.isfinite(load)):
            raise NotConvergedError(f"the solver gave a number that is not finite on the way to {target:.4g} mm")
        yield displacement, load


def _advance(ops: ModuleType, node: int, target: float, halvings: int) -> None:
    start = ops.nodeDisp(node, 1)
    ops.integrator("DisplacementControl", node, 1, target - start)
    # Halving a step is cheaper and safer than the upper rungs, so those wait for the smallest steps.
    if any(_try_rung(ops, rung) for rung in range(1 if halvings > 1 else len(LADDER))):
        return
    if not halvings:
        raise NotConvergedError(f"no algorithm converged on the step from {start:.4g} to {target:.4g} mm")
    _advance(ops, node, (start + target) / 2, halvings - 1)
    _advance(ops, node, target, halvings - 1)


def _try_rung(ops: ModuleType, rung: int) -> bool:
    if rung == 0:
        return bool(ops.analyze(1) == 0)
    _climb(ops, rung)
    converged = ops.analyze(1) == 0
    _climb(ops, 0)
    return bool(converged)


def _climb(ops: ModuleType, rung: int) -> None:
    algorithm, iterations, looseness = LADDER[rung]
    ops.test("NormDispIncr", TOLERANCE_MM * looseness, iterations)
    ops.algorithm(*algorithm)
