"""The properties against which residuals are examined, and those whose range a calibration records."""

import math

from colfrag.analysis.columns.confinement import confinement
from colfrag.analysis.columns.fibre_laws import unsupported_length_in_bars
from colfrag.domain.column import Column

COVARIATES = ("axial_load_ratio", "ln_aspect_ratio", "ln_confinement_efficiency", "ln_concrete_strength")


def covariates(column: Column) -> dict[str, float]:
    section = column.section
    values = (
        column.axial_load_ratio,
        math.log(column.length_mm / section.depth_mm),
        math.log(confinement(section).confinement_efficiency),
        math.log(section.concrete_strength_mpa),
    )
    return dict(zip(COVARIATES, values, strict=True))


def ranged_properties(column: Column) -> dict[str, float]:
    section = column.section
    return {
        "depth_mm": section.depth_mm,
        "aspect_ratio": column.length_mm / section.depth_mm,
        "width_over_depth": section.width_mm / section.depth_mm,
        "cover_over_depth": section.cover_mm / section.depth_mm,
        "axial_load_ratio": column.axial_load_ratio,
        "concrete_strength_mpa": section.concrete_strength_mpa,
        "bar_yield_mpa": section.bar.yield_mpa,
        "longitudinal_ratio": section.longitudinal_ratio,
        "transverse_ratio": section.transverse_ratio,
        "tie_spacing_over_bar_diameter": unsupported_length_in_bars(section),
        "splice_length_mm": column.splice_length_mm,
        **({"tie_yield_mpa": section.ties.yield_mpa} if section.ties else {}),
    }
