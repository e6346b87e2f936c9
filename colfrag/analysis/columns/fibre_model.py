"""The fibre model of a column, built from its properties alone."""

import math
from dataclasses import dataclass, replace

from colfrag.analysis.columns import fibre_laws, springs
from colfrag.analysis.columns.description import ColumnModel, IntegrationPoint
from colfrag.analysis.columns.fibres import bar_layers, concrete_layers
from colfrag.analysis.columns.moment_curvature import curve_to_ideal_strain
from colfrag.analysis.columns.shear import ShearAssessment, assess_shear
from colfrag.analysis.solver.commands import Fibre, Material
from colfrag.domain.column import Column, FailureMode
from colfrag.domain.errors import AnalysisError
from colfrag.domain.models import ModelSettings

#: Beside the bars lies this faint elastic modulus, so that a section with broken bars is not singular.
_FAINT_MODULUS_MPA = 60.0


@dataclass(frozen=True)
class BuiltColumn:
    """`cyclic` is the model. `monotonic` has no shear failure, fatigue or splice, so its strains are the bars' own."""

    cyclic: ColumnModel
    monotonic: ColumnModel
    shear: ShearAssessment


def hinge_length_mm(column: Column, settings: ModelSettings) -> float:
    """Return a share of the span plus the strain penetration, up to a quarter of the span."""
    bar, strength = column.section.bar, column.section.concrete_strength_mpa
    length = 0.05 * column.length_mm + 0.1 * bar.yield_mpa * bar.diameter_mm / math.sqrt(strength)
    return min(settings.hinge_length_factor * length, column.length_mm / 4)


def build_column(column: Column, settings: ModelSettings) -> BuiltColumn:
    section, length = column.section, column.length_mm
    curve = curve_to_ideal_strain(section, column.axial_load_kn)
    if curve.first_yield is None or curve.ideal is None or curve.ideal.moment_knm <= 0:
        raise AnalysisError("the axial load is too close to what the section can carry")
    shear = assess_shear(column, curve.ideal, settings.shear_strength_factor)
    if not settings.shear_failure:
        shear = replace(shear, mode=FailureMode.FLEXURE)

    slip_stiffness = springs.slip_stiffness_nmm(section, curve.first_yield)
    yield_n = 1e6 * curve.first_yield.moment_knm / length
    flexibility = length**2 / slip_stiffness + 1 / springs.shear_stiffness_n_per_mm(column)
    yield_mm = curve.first_yield.curvature_per_mm * length**2 / 3 + yield_n * flexibility
    shear_spring, interlock = springs.shear_springs(column, shear, yield_mm)
    cyclic = ColumnModel(
        length_mm=length,
        measured_length_mm=column.measured_length_mm,
        axial_load_n=1e3 * column.axial_load_kn,
        points=_integration_points(column, settings),
        shear=shear_spring,
        interlock=interlock,
        slip_stiffness_nmm=slip_stiffness if settings.bar_slip else None,
        axial=springs.axial_spring(column, shear) if settings.axial_failure else None,
        yield_estimate_mm=yield_mm * column.measured_length_mm / length,
        yield_estimate_n=yield_n,
    )
    points = _integration_points(column, replace(settings, bar_fatigue=False, lap_splices=False))
    monotonic = replace(cyclic, points=points, shear=springs.elastic_shear_spring(column), interlock=None, axial=None)
    return BuiltColumn(cyclic, monotonic, shear)


def _integration_points(column: Column, settings: ModelSettings) -> tuple[IntegrationPoint, ...]:
    """Scott and Fenves's rule: the base section stands for the hinge length, and elastic bending is exact."""
    section, hinge_mm = column.section, hinge_length_mm(column, settings)
    laws = (
        fibre_laws.core_law(column, hinge_mm, settings),
        fibre_laws.cover_law(section, hinge_mm, settings),
    )

    def concrete(core_layers: int, cover_layers: int) -> list[Fibre]:
        return [
            Fibre(height, area, law)
            for layers, law in zip(concrete_layers(section, core_layers, cover_layers), laws, strict=True)
            for height, area in zip(layers.height_mm.tolist(), layers.area_mm2.tolist(), strict=True)
        ]

    in_hinge, above = concrete(16, 2), concrete(8, 1)
    for layer in bar_layers(section):
        in_hinge.append(Fibre(layer.height_mm, layer.area_mm2, fibre_laws.hinge_steel_law(column, layer.bar, settings)))
        above.append(Fibre(layer.height_mm, layer.area_mm2, fibre_laws.smooth_steel_law(layer.bar, settings)))
    faint = Material("Elastic", (_FAINT_MODULUS_MPA,))
    in_hinge += [Fibre(side * section.cage_depth_mm / 2, section.steel_area_mm2 / 2, faint) for side in (1, -1)]

    hinge = hinge_mm / column.length_mm
    rest = 1 - 4 * hinge
    points = [
        IntegrationPoint(0.0, hinge, tuple(in_hinge)),
        IntegrationPoint(8 * hinge / 3, 3 * hinge, tuple(above)),
    ]
    if rest > 1e-9:
        points += [
            IntegrationPoint(1 - rest * (1 + side / math.sqrt(3)) / 2, rest / 2, tuple(above)) for side in (1, -1)
        ]
    return tuple(points)
