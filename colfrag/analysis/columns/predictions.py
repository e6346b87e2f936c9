"""The displacement at each limit state, read from a monotonic push. Nothing here reads a test."""

import math
from collections.abc import Callable

import numpy as np

from colfrag.analysis.columns.confinement import confinement
from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA
from colfrag.analysis.columns.moment_curvature import CONCRETE_YIELD_STRAIN, IDEAL_STRAIN
from colfrag.analysis.columns.runs import Run
from colfrag.domain.arrays import Floats
from colfrag.domain.column import Column
from colfrag.domain.limit_states import FAILURE_STATES, LimitState, first_failure

LARGEST_DRIFT = 0.4


def push_targets_mm(column: Column) -> list[float]:
    """Return steps that are fine before yield and grow with the drift."""
    drifts = np.geomspace(0.002, LARGEST_DRIFT + 0.002, 160)[1:] - 0.002
    return [float(drift) * column.measured_length_mm for drift in drifts]


def axial_failure_drift(column: Column) -> float:
    """Elwood and Moehle's shear-friction model, with a crack at 65 degrees."""
    section, ties = column.section, column.section.ties
    if ties is None:
        return 0.0
    slope = math.tan(math.radians(65))
    clamping_n = ties.shear_legs * ties.area_mm2 * ties.yield_mpa * section.core_depth_mm / ties.spacing_mm
    return 0.04 * (1 + slope**2) / (slope + 1e3 * max(column.axial_load_kn, 0) / (clamping_n * slope))


def predict(column: Column, push: Run) -> dict[LimitState, float | str]:
    """Return each state's displacement in mm, or the reason that it has none."""
    section = column.section

    def compression(depth_mm: float) -> Floats:
        return push.curvature_per_mm * depth_mm / 2 - push.axial_strain

    def where(usage: Floats) -> float | None:
        reached = np.flatnonzero(usage >= 1)
        if not len(reached) or reached[0] == 0:
            return None
        pair = slice(reached[0] - 1, reached[0] + 1)
        return float(np.interp(1, usage[pair], push.curve.displacement_mm[pair]))

    face, core = compression(section.depth_mm), compression(section.core_depth_mm)
    tension = -compression(-section.cage_depth_mm)
    strain_range = push.curvature_per_mm * section.cage_depth_mm
    restraint = section.transverse_ratio * (section.ties.yield_mpa if section.ties else 0) / section.concrete_strength_mpa
    first_yield = where(np.maximum(tension * STEEL_MODULUS_MPA / section.bar.yield_mpa, face / CONCRETE_YIELD_STRAIN))
    crushing = where(face / IDEAL_STRAIN)
    found = {
        LimitState.COVER_CRUSHING: crushing,
        LimitState.COVER_SPALLING: where(core / 0.006),
        LimitState.BAR_BUCKLING: where(strain_range / min(0.045 + 0.25 * restraint, 0.15)),
        LimitState.BAR_FRACTURE: where(strain_range / min(0.045 + 0.30 * restraint, 0.15)),
        LimitState.TIE_FRACTURE: where(core / confinement(section).ultimate_strain),
    }
    if first_yield and crushing:
        forces = np.interp([first_yield, crushing], push.curve.displacement_mm, push.curve.force_kn)
        nominal = first_yield * max(float(forces[1] / forces[0]), 1.0)
        found[LimitState.YIELD] = nominal
        found[LimitState.AXIAL_FAILURE] = max(axial_failure_drift(column) * column.measured_length_mm, nominal)
    reached = {state: displacement for state, displacement in found.items() if displacement}
    if failure := first_failure(reached):
        reached[LimitState.FAILURE] = reached[failure]
    reason = f"the push stopped first: {push.stop_reason}" if push.stop_reason else "the push does not reach it"
    return {state: reached.get(state, reason) for state in LimitState}
