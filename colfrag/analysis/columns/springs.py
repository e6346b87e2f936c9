"""The springs at the base of a column model."""

import math

from colfrag.analysis.columns.description import BrittleSpring
from colfrag.analysis.columns.materials import unconfined_concrete
from colfrag.analysis.columns.moment_curvature import SectionState
from colfrag.analysis.columns.shear import ShearAssessment
from colfrag.analysis.solver.commands import Material
from colfrag.domain.column import Column, FailureMode, Section

_CRACKS_AT = 0.5
_CRACKED_SHEAR_STRAIN = 0.005
_FALL = 0.6
_KEPT = 0.8
_RESIDUAL = 0.1
_PINCH = (0.5, 0.1)
_UNLOADING_EXPONENT = 0.65


def slip_stiffness_nmm(section: Section, first_yield: SectionState) -> float:
    """Return the base's rotational stiffness, for bars anchored by a uniform bond stress of 0.8 sqrt(fc)."""
    bond = 0.8 * math.sqrt(section.concrete_strength_mpa)
    rigidity = 1e6 * first_yield.moment_knm / first_yield.curvature_per_mm
    return 8 * bond * rigidity / (section.bar.diameter_mm * section.bar.yield_mpa)


def shear_stiffness_n_per_mm(column: Column) -> float:
    """Return the elastic stiffness, with half the uncracked shear modulus."""
    return 0.2 * _axial_rigidity_n(column.section) * 5 / 6 / column.length_mm


def elastic_shear_spring(column: Column) -> Material:
    return Material("Elastic", (shear_stiffness_n_per_mm(column),))


def shear_springs(column: Column, shear: ShearAssessment, yield_mm: float) -> tuple[Material, BrittleSpring | None]:
    """Return the shear spring, and the interlock beside it if shear failure waits for flexural yield.

    OpenSees's limit-state material is not used. It puts the spring's peak at the force of the moment, and
    whether a softening hinge ever loads it past that peak then depends on the size of the steps.
    """
    if shear.mode is FailureMode.FLEXURE:
        return elastic_shear_spring(column), None
    stiffness, length = shear_stiffness_n_per_mm(column), column.length_mm
    # On its way down the spring also takes up what the column gives back as it unloads.
    fall_mm = _FALL * max(shear.axial_failure_drift - shear.failure_drift, 0.02) * length + yield_mm
    if shear.mode is FailureMode.SHEAR:
        strength = shear.shear_strength_n
        at_peak = strength / stiffness + _CRACKED_SHEAR_STRAIN * length
        return _pinched(_CRACKS_AT * strength, stiffness, strength, at_peak, fall_mm), None
    # Shear failure is by definition a loss of 20%. The way back must then also undo the hinge's plastic drift.
    strength = _KEPT * shear.flexural_strength_n
    at_peak = 2 * strength / stiffness + _CRACKED_SHEAR_STRAIN * length
    fall_mm += shear.failure_drift * length
    spring = _pinched(0.95 * strength, stiffness / 2, strength, at_peak, fall_mm)
    return spring, BrittleSpring(stiffness / 2, shear.failure_drift)


def axial_spring(column: Column, shear: ShearAssessment) -> BrittleSpring | None:
    """Return the support of a compressed column that can slide on a shear crack."""
    if shear.mode is FailureMode.FLEXURE or column.axial_load_kn <= 0:
        return None
    return BrittleSpring(100 * _axial_rigidity_n(column.section) / column.length_mm, shear.axial_failure_drift)


def _axial_rigidity_n(section: Section) -> float:
    return unconfined_concrete(section.concrete_strength_mpa).modulus_mpa * section.gross_area_mm2


def _pinched(cracking_n: float, stiffness: float, peak_n: float, at_peak_mm: float, fall_mm: float) -> Material:
    """Return thin loops, whose unloading stiffness falls with displacement but stays well above the secant."""
    corners = (cracking_n, cracking_n / stiffness, peak_n, at_peak_mm, _RESIDUAL * peak_n, at_peak_mm + fall_mm)
    to_the_origin = 1 - math.log(peak_n / cracking_n) / math.log(at_peak_mm / corners[1])
    exponent = min(_UNLOADING_EXPONENT, 0.85 * to_the_origin)
    return Material("Hysteretic", (*corners, *(-value for value in corners), *_PINCH, 0.0, 0.0, exponent))
