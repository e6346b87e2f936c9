"""What the dynamic analyses of all frame models share: their time step, and how a run is judged."""

import math
from dataclasses import replace

import numpy as np
import scipy

from colfrag.analysis.frames.limit_states import RESIDUAL_LIMIT, Judged, utilisations
from colfrag.domain.arrays import Floats
from colfrag.domain.frame import Frame
from colfrag.domain.limit_states import FrameState
from colfrag.domain.motion import Motion
from colfrag.domain.response import Response, RunStatus

#: The analysis goes on for so long after the motion, and the residual drift is the mean over that time.
_REST_S = 5.0
STEPS_IN_A_PERIOD = 70
_LONGEST_STEP_S = 0.02


def time_steps(
    motion: Motion, period_s: float, refinement: int = 1, steps_in_a_period: int = STEPS_IN_A_PERIOD
) -> tuple[Motion, float, int]:
    """Return the motion, the step, and the number of steps.

    The motion has as few samples as the step can follow, and not the frequencies that they would alias.
    """
    longest = min(period_s / steps_in_a_period, _LONGEST_STEP_S) / refinement
    if (factor := math.floor(longest / motion.dt_s + 1e-9)) > 1:
        thinned = scipy.signal.resample_poly(motion.acceleration_g, 1, factor)
        motion = replace(motion, dt_s=factor * motion.dt_s, acceleration_g=thinned)
    step = motion.dt_s / math.ceil(motion.dt_s / longest - 1e-9)
    return motion, step, math.ceil((len(motion.acceleration_g) * motion.dt_s + _REST_S) / step)


def resting_displacements(displacements_mm: Floats, step_s: float) -> Floats:
    return np.asarray(displacements_mm[-round(_REST_S / step_s) :].mean(axis=0))


def storey_drifts(frame: Frame, displacements_mm: Floats) -> list[float]:
    """Return each storey's peak."""
    peaks: list[float] = (np.abs(np.diff(displacements_mm, prepend=0)).max(axis=0) / frame.storey_heights_mm).tolist()
    return peaks


def judged_response(model: Judged, displacements_mm: Floats, step_s: float, rotations: Floats) -> Response:
    """Take the floors' displacements after each step, and the least and greatest chord rotations by member and end."""
    frame = model.frame
    roof = displacements_mm[:, -1] / frame.height_mm
    residual = abs(float(resting_displacements(displacements_mm, step_s)[-1])) / frame.height_mm
    used = utilisations(model, rotations)
    near_collapse = max(used[FrameState.NEAR_COLLAPSE].ratio, residual / RESIDUAL_LIMIT)
    return Response(
        RunStatus.COMPLETE,
        float(np.abs(roof).max()),
        residual_drift=residual,
        significant_damage_ratio=max(used[FrameState.SIGNIFICANT_DAMAGE].ratio, near_collapse),
        near_collapse_ratio=near_collapse,
        storey_drifts=storey_drifts(frame, displacements_mm),
        chord_rotations=np.abs(rotations).max(axis=(0, 2)).tolist(),
    )
