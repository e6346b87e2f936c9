"""The springs at the base of a column model."""

import math

from colfrag.analysis.columns.description import AxialSpring, DriftLimit, Material, Spring
from colfrag.analysis.columns.materials import unconfined_concrete
from colfrag.analysis.columns.moment_curvature import SectionState
from colfrag.analysis.columns.shear import ShearAssessment
from colfrag.domain.column import Column, FailureMode, Section

_CRACKS_AT = 0.5
_CRACKED_SHEAR_STRAIN = 0.005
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


def cracking_shear_spring(column: Column, shear: ShearAssessment) -> Spring:
    """Return a spring that cracks if shear matters, but never fails."""
    if shear.mode is FailureMode.FLEXURE:
        return Spring(Material("Elastic", (shear_stiffness_n_per_mm(column),)))
    return Spring(_pinched("Hysteretic", _hardening_corners(column, shear)))


def failing_shear_spring(column: Column, shear: ShearAssessment, yield_mm: float) -> Spring:
    """Return a spring that fails at the shear strength or, after flexural yield, at a drift."""
    if shear.mode is FailureMode.FLEXURE:
        return cracking_shear_spring(column, shear)
    corners = _hardening_corners(column, shear)
    strength = corners[2]
    # The spring also takes up what the column gives back as it unloads.
    fall_mm = 0.7 * max(shear.axial_failure_drift - shear.failure_drift, 0.02) * column.length_mm + yield_mm
    if shear.mode is FailureMode.SHEAR:
        return Spring(_pinched("Hysteretic", (*corners[:4], _RESIDUAL * strength, corners[3] + fall_mm)))
    limit = DriftLimit(shear.failure_drift, 0.7 * strength, -strength / fall_mm, _RESIDUAL * strength)
    return Spring(_pinched("LimitState", corners), limit)


def axial_spring(column: Column, shear: ShearAssessment) -> AxialSpring | None:
    """Return the support of a compressed column that can slide on a shear crack."""
    if shear.mode is FailureMode.FLEXURE or column.axial_load_kn <= 0:
        return None
    stiffness = 100 * _axial_rigidity_n(column.section) / column.length_mm
    return AxialSpring(stiffness, shear.axial_failure_drift, 1e3 * column.axial_load_kn / column.length_mm)


def _axial_rigidity_n(section: Section) -> float:
    return unconfined_concrete(section.concrete_strength_mpa).modulus_mpa * section.gross_area_mm2


def _hardening_corners(column: Column, shear: ShearAssessment) -> tuple[float, ...]:
    """Return force and displacement at cracking, at the column's strength, and far along the same line."""
    strength, stiffness = (
        min(shear.flexural_strength_n, shear.shear_strength_n),
        shear_stiffness_n_per_mm(column),
    )
    cracking = _CRACKS_AT * strength
    cracked_mm = (strength - cracking) / stiffness + _CRACKED_SHEAR_STRAIN * column.length_mm
    at_cracking = cracking / stiffness
    return (
        cracking,
        at_cracking,
        strength,
        at_cracking + cracked_mm,
        5 * strength - 4 * cracking,
        at_cracking + 5 * cracked_mm,
    )


def _pinched(law: str, corners: tuple[float, ...]) -> Material:
    """Return thin loops, whose unloading stiffness falls with displacement but stays well above the secant."""
    force_gain, ductility = corners[2] / corners[0], corners[3] / corners[1]
    to_the_origin = 1 - math.log(force_gain) / math.log(ductility)
    exponent = min(_UNLOADING_EXPONENT, 0.85 * to_the_origin)
    return Material(law, (*corners, *(-value for value in corners), *_PINCH, 0.0, 0.0, exponent))
