"""A push of a frame by forces in the shape of its first mode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from colfrag.analysis.frames.elastic import Mode
from colfrag.analysis.frames.limit_states import hinge_states, utilisations
from colfrag.analysis.frames.opensees_model import HingedFrame
from colfrag.analysis.solver.library import opensees
from colfrag.analysis.solver.stepping import Gauge, follow
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.limit_states import FrameState

_DRIFT_STEP = 1e-4
_LAST_SHARE_OF_STRENGTH = 0.3
_LARGEST_TURN = 0.05


@dataclass(frozen=True)
class PushState:
    """Where the push reaches a state, through which members, and the state of both ends of each member there."""

    drift: float
    shear_kn: float
    cause: str
    hinges: list[list[str]]


@dataclass(frozen=True, eq=False)
class FramePushover:
    """Base shear against the roof's drift. `stopped` is why the solver gave up, if it did.

    At `collapse_drift` of the roof, a storey would pass its limit.
    """

    drift: Floats
    shear_kn: Floats
    gravity_rotations: Floats
    collapse_drift: float
    states: dict[FrameState, PushState]
    stopped: str | None


def push_over(model: HingedFrame, mode: Mode, collapse_drift: float) -> FramePushover:
    """Push until a storey's drift passes `collapse_drift`, or most of the strength is lost."""
    frame, floors = model.frame, len(model.frame.floors)
    gauges = [Gauge(("nodeDisp", (node,)), (np.inf,)) for node in model.floor_nodes]
    gauges += [Gauge(("eleResponse", (spring, "deformation")), (_LARGEST_TURN,)) for spring in model.springs]
    plan = replace(model.plan(mode.shape * frame.floor_masses_t), gauges=gauges)
    strongest = [0.0]

    def is_enough(row: Sequence[float]) -> bool:
        strongest[0] = max(strongest[0], row[1])
        storey_drifts = np.diff(row[2 : 2 + floors], prepend=0) / frame.storey_heights_mm
        return bool(row[1] < _LAST_SHARE_OF_STRENGTH * strongest[0] or storey_drifts.max() >= collapse_drift)

    (at_rest, *_), reason = _started(follow(opensees(), plan, []))
    sway = at_rest[1 + floors]
    targets = sway + frame.height_mm * np.arange(_DRIFT_STEP, collapse_drift + _DRIFT_STEP, _DRIFT_STEP)
    rows, reason = _started(follow(opensees(), plan, targets.tolist(), is_enough))
    table = np.array(rows)
    if len(rows) < 3 or table[1, 1] <= 0:
        raise AnalysisError(f"the frame takes no lateral load: {reason or 'P-delta has used up its stiffness'}")
    displacements = table[:, 2 : 2 + floors] - table[0, 2 : 2 + floors]
    drift, shear = displacements[:, -1] / frame.height_mm, table[:, 1]
    rotations = model.chord_rotations(table[:, 2 + floors :].reshape(len(rows), -1, 2))
    steepest = (np.diff(displacements[-1], prepend=0) / frame.storey_heights_mm).max()
    at_collapse = float(drift[-1] * collapse_drift / steepest)
    return FramePushover(drift, shear, rotations[:1], at_collapse, _states(model, drift, shear, rotations), reason)


def _started(outcome: tuple[list[list[float]], str | None]) -> tuple[list[list[float]], str | None]:
    if not outcome[0]:
        raise AnalysisError("the frame finds no equilibrium under its gravity load")
    return outcome


def _states(model: HingedFrame, drift: Floats, shear: Floats, rotations: Floats) -> dict[FrameState, PushState]:
    def passed(steps: float) -> Floats:
        whole = min(int(steps), len(drift) - 2)
        last = rotations[whole] + (steps - whole) * (rotations[whole + 1] - rotations[whole])
        return np.concatenate([rotations[: whole + 1], last[None]])

    def excess(steps: float, state: FrameState) -> float:
        return utilisations(model, passed(steps))[state].ratio - 1

    states = {}
    for state in FrameState:
        if excess(0, state) >= 0:
            cause = utilisations(model, passed(0))[state].cause
            raise AnalysisError(f"the gravity load alone brings {state} in {cause}")
        if excess(len(drift) - 1, state) >= 0:
            steps = brentq(excess, 0, len(drift) - 1, args=(state,))
            at = (float(np.interp(steps, np.arange(len(drift)), values)) for values in (drift, shear))
            cause = utilisations(model, passed(steps))[state].cause
            states[state] = PushState(next(at), next(at), cause, hinge_states(model, passed(steps)))
    return states
