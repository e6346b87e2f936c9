"""The fibre model of a column, built from its properties alone."""

import math

from colfrag.analysis.columns.confinement import core_concrete
from colfrag.analysis.columns.description import ColumnModel, Fibre, IntegrationPoint, Material
from colfrag.analysis.columns.fibres import bar_layers, concrete_layers
from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA, Concrete, unconfined_concrete
from colfrag.analysis.columns.moment_curvature import SectionState
from colfrag.domain.column import Bar, Column, Section

MODEL_NAME = "fibre"
MODEL_VERSION = 1
MODEL_DESCRIPTION = (
    "Force-based fibre element with a regularised hinge, confined concrete without tension, "
    "elastic bar slip and elastic shear. It has no shear failure, bar buckling or fracture."
)


def hinge_length_mm(column: Column) -> float:
    """Return a length that grows with the span and the bars' bond demand, up to a quarter of the span."""
    bar, strength = column.section.bar, column.section.concrete_strength_mpa
    length = 0.05 * column.length_mm + 0.1 * bar.yield_mpa * bar.diameter_mm / math.sqrt(strength)
    return min(length, min(column.length_mm, column.measured_length_mm) / 4)


def slip_stiffness_nmm(section: Section, first_yield: SectionState) -> float:
    """Return the base's rotational stiffness, for bars anchored by a uniform bond stress of 0.8 sqrt(fc)."""
    bond = 0.8 * math.sqrt(section.concrete_strength_mpa)
    rigidity = 1e6 * first_yield.moment_knm / first_yield.curvature_per_mm
    return 8 * bond * rigidity / (section.bar.diameter_mm * section.bar.yield_mpa)


def fibre_model(column: Column, first_yield: SectionState) -> ColumnModel:
    section = column.section
    hinge = hinge_length_mm(column) / min(column.length_mm, column.measured_length_mm)
    fine, coarse = _fibres(column, 20, 3), _fibres(column, 10, 1)
    # Scott and Fenves's rule: the base section stands for the hinge length, and elastic bending is exact.
    rest = 1 - 4 * hinge
    points = [IntegrationPoint(0.0, hinge, fine), IntegrationPoint(8 * hinge / 3, 3 * hinge, coarse)]
    if rest > 1e-9:
        points += [IntegrationPoint(1 - rest * (1 + side / math.sqrt(3)) / 2, rest / 2, coarse) for side in (1, -1)]
    modulus = unconfined_concrete(section.concrete_strength_mpa).modulus_mpa
    return ColumnModel(
        length_mm=column.length_mm,
        measured_length_mm=column.measured_length_mm,
        axial_load_n=1e3 * column.axial_load_kn,
        points=tuple(points),
        shear_rigidity_n=0.2 * modulus * 5 / 6 * section.gross_area_mm2,
        slip_stiffness_nmm=slip_stiffness_nmm(section, first_yield),
        upper_rigidity_nmm2=modulus * section.gross_area_mm2 * section.depth_mm**2 / 12,
    )


def _fibres(column: Column, core_layers: int, cover_layers: int) -> tuple[Fibre, ...]:
    section, hinge_mm = column.section, hinge_length_mm(column)
    core, cover = concrete_layers(section, core_layers, cover_layers)
    concrete = (
        (core, _concrete(core_concrete(section), hinge_mm)),
        (cover, _concrete(unconfined_concrete(section.concrete_strength_mpa), hinge_mm)),
    )
    return (
        *(
            Fibre(height, area, material)
            for layers, material in concrete
            for height, area in zip(layers.height_mm.tolist(), layers.area_mm2.tolist(), strict=True)
        ),
        *(Fibre(layer.height_mm, layer.area_mm2, _steel(layer.bar)) for layer in bar_layers(section)),
    )


def _concrete(concrete: Concrete, hinge_mm: float) -> Material:
    strength, strain = concrete.strength_mpa, concrete.peak_strain
    if concrete.spalling_strain is None:
        return Material("Concrete04", (-strength, -strain, -10.0, concrete.modulus_mpa))
    return Material("Concrete01", (-strength, -strain, 0.0, -strain - 4 / hinge_mm))


def _steel(bar: Bar) -> Material:
    return Material("Steel02", (bar.yield_mpa, STEEL_MODULUS_MPA, 0.01, 18.0, 0.925, 0.15))
