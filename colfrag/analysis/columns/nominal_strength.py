"""Nominal flexural strength by the rectangular stress block of ACI 318."""

import numpy as np
import scipy

from colfrag.analysis.columns.fibres import bar_layers, outline_width_mm
from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA
from colfrag.domain.column import Section

_CRUSHING_STRAIN = 0.003
_SLICES = 200


def stress_block_depth_factor(strength_mpa: float) -> float:
    """Return beta1."""
    return min(max(0.85 - 0.05 * (strength_mpa - 28) / 7, 0.65), 0.85)


def nominal_moment_knm(section: Section, axial_load_kn: float) -> float | None:
    """Return the moment with no strength reduction factor, or None if the axial load alone exceeds it."""
    bars = bar_layers(section)
    heights = np.array([layer.height_mm for layer in bars])
    areas = np.array([layer.area_mm2 for layer in bars])
    yields = np.array([layer.bar.yield_mpa for layer in bars])
    diameters = np.array([layer.bar.diameter_mm for layer in bars])
    top, block_stress = section.depth_mm / 2, 0.85 * section.concrete_strength_mpa

    def force_and_moment(neutral_axis: float) -> tuple[float, float]:
        block = min(stress_block_depth_factor(section.concrete_strength_mpa) * neutral_axis, section.depth_mm)
        slice_heights = top - block * (np.arange(_SLICES) + 0.5) / _SLICES
        concrete = block_stress * outline_width_mm(section, slice_heights) * block / _SLICES
        strains = _CRUSHING_STRAIN * (1 - (top - heights) / neutral_axis)
        in_block = np.clip((block - (top - heights)) / diameters + 0.5, 0, 1)
        steel = areas * (np.clip(STEEL_MODULUS_MPA * strains, -yields, yields) - block_stress * in_block)
        return float(concrete.sum() + steel.sum()), float(concrete @ slice_heights + steel @ heights)

    def unbalance(neutral_axis: float) -> float:
        return force_and_moment(neutral_axis)[0] - 1e3 * axial_load_kn

    least, most = 1e-6 * section.depth_mm, 1e3 * section.depth_mm
    if unbalance(least) > 0 or unbalance(most) < 0:
        return None
    return force_and_moment(float(scipy.optimize.brentq(unbalance, least, most)))[1] / 1e6
