"""A frame in a ground motion."""

import math
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
from scipy.signal import resample_poly

from colfrag.analysis.frames.limit_states import RESIDUAL_LIMIT, utilisations
from colfrag.analysis.frames.opensees_model import HingedFrame
from colfrag.analysis.solver.library import opensees
from colfrag.analysis.solver.shaking import CollapseError, Shaking, mass_damping_per_s, with_finer_steps
from colfrag.analysis.solver.stepping import NotConvergedError, Plan
from colfrag.domain.arrays import Floats
from colfrag.domain.limit_states import FrameState
from colfrag.domain.motion import Motion
from colfrag.domain.response import Response, RunStatus

#: The analysis goes on for so long after the motion, and the residual drift is the mean over that time.
REST_S = 5.0
_STEPS_IN_A_PERIOD = 70
_LONGEST_STEP_S = 0.02
_UNBALANCED_SHARES = (0.005, 0.03, 0.15)


@dataclass(frozen=True)
class SwayingFrame:
    """A structure for incremental dynamic analysis. Its demand is the roof's drift, and `collapse_drift` a storey's."""

    model: HingedFrame
    period_s: float
    damping_ratio: float
    collapse_drift: float

    def respond(self, motion: Motion, scale: float) -> Response:
        ops = opensees()
        return with_finer_steps(ops, partial(self.attempt, ops, motion, scale))

    def attempt(self, ops: ModuleType, motion: Motion, scale: float, refinement: int) -> Response:
        frame = self.model.frame
        with tempfile.TemporaryDirectory(prefix="colfrag-") as folder:
            envelope = Path(folder) / "rotations"
            try:
                displacements, step = self._shake(ops, motion, scale, refinement, envelope)
            finally:
                ops.remove("recorders")
            rotations = self.model.chord_rotations(np.loadtxt(envelope)[:2].reshape(2, -1, 2))
        storey_drifts = np.abs(np.diff(displacements, prepend=0)).max(axis=0) / frame.storey_heights_mm
        # A joint has no mass, so one whose hinges have all softened can be found spun round, in false equilibrium.
        if not np.abs(rotations).max() < 0.03 + 3 * storey_drifts.max():
            raise NotConvergedError("a joint had turned far more than the storeys had drifted")
        roof = displacements[:, -1] / frame.height_mm
        residual = abs(float(roof[-round(REST_S / step) :].mean()))
        used = utilisations(self.model, rotations)
        near_collapse = max(used[FrameState.NEAR_COLLAPSE].ratio, residual / RESIDUAL_LIMIT)
        return Response(
            RunStatus.COMPLETE,
            float(np.abs(roof).max()),
            residual_drift=residual,
            significant_damage_ratio=max(used[FrameState.SIGNIFICANT_DAMAGE].ratio, near_collapse),
            near_collapse_ratio=near_collapse,
            storey_drifts=storey_drifts.tolist(),
            chord_rotations=np.abs(rotations).max(axis=(0, 2)).tolist(),
        )

    def _shake(
        self, ops: ModuleType, motion: Motion, scale: float, refinement: int, envelope: Path
    ) -> tuple[Floats, float]:
        """Return the floors' displacements after each step, and the step."""
        frame, nodes = self.model.frame, self.model.floor_nodes
        longest = min(self.period_s / _STEPS_IN_A_PERIOD, _LONGEST_STEP_S) / refinement
        motion = _thinned(motion, longest)
        step = motion.dt_s / math.ceil(motion.dt_s / longest - 1e-9)
        plan = self.model.plan(np.ones(len(nodes)))
        damping = ("rayleigh", (mass_damping_per_s(self.damping_ratio, self.period_s), 0.0, 0.0, 0.0))
        run = _FrameShaking(ops, replace(plan, build=[*plan.build, damping]), self.model.largest_yield_moment_nmm)
        run.start(motion, scale)
        ops.recorder("EnvelopeElement", "-file", str(envelope), "-ele", *self.model.springs, "deformation")
        limits = [self.collapse_drift * height for height in frame.storey_heights_mm]
        rows = []
        for _ in range(math.ceil((len(motion.acceleration_g) * motion.dt_s + REST_S) / step)):
            run.advance(step)
            rows.append(row := [ops.nodeDisp(node, 1) for node in nodes])
            if not math.isfinite(sum(row)):
                raise NotConvergedError("the solver gave a number that is not finite")
            for storey, below, above, limit in zip(frame.floors, [0.0, *row], row, limits, strict=False):
                if abs(above - below) >= limit:
                    raise CollapseError(f"the drift of storey {storey} passed its limit")
        return np.array(rows), step


class _FrameShaking(Shaking):
    """With a degraded unloading stiffness, OpenSees's Hysteretic can reload a little low and then jump to its envelope.

    A step that ends in that gap has no equilibrium, however short it is. So it may leave a small moment unbalanced at a
    hinge, which the next step takes up.
    """

    def __init__(self, ops: ModuleType, plan: Plan, moment_nmm: float) -> None:
        super().__init__(ops, plan)
        self.moment_nmm = moment_nmm

    def converges_otherwise(self, dt_s: float) -> bool:
        self.algorithm = None
        self.ops.algorithm("Newton")
        for share in _UNBALANCED_SHARES:
            self.ops.test("NormUnbalance", share * self.moment_nmm, 12)
            if self.ops.analyze(1, dt_s) == 0:
                return True
        return super().converges_otherwise(dt_s)


def _thinned(motion: Motion, longest_step_s: float) -> Motion:
    """Return the motion at as few samples as the step can follow, without the frequencies that they would alias."""
    factor = math.floor(longest_step_s / motion.dt_s + 1e-9)
    if factor < 2:
        return motion
    return replace(motion, dt_s=factor * motion.dt_s, acceleration_g=resample_poly(motion.acceleration_g, 1, factor))
