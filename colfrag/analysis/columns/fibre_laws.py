"""The cyclic laws of a model's concrete and steel fibres."""

import math

from colfrag.analysis.columns.confinement import confinement
from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA, STEEL_ULTIMATE_STRAIN, unconfined_concrete
from colfrag.analysis.columns.opensees_materials import concrete02, cracking_stress_mpa, steel02
from colfrag.analysis.solver.commands import Material
from colfrag.domain.column import Bar, Column, Section
from colfrag.domain.models import ModelSettings

#: Plain concrete loses its strength while the hinge shortens by this much, whatever the hinge's length.
_SOFTENING_MM = 4.0
_RESIDUAL = 0.2
_BAUSCHINGER_PINCH = (0.3, 0.75)
_SPLICE_SLIP_MM = 10.0

#: Three corners of an envelope: stress and strain, as magnitudes.
Corners = tuple[float, float, float, float, float, float]


def cover_law(section: Section, hinge_mm: float, settings: ModelSettings) -> Material:
    strength = section.concrete_strength_mpa + _strength_gain_mpa(section, settings)
    return _concrete(section, strength, 0.0, _SOFTENING_MM / hinge_mm, settings)


def core_law(column: Column, hinge_mm: float, settings: ModelSettings) -> Material:
    """The core keeps 80% of its strength at its ultimate strain, and softens no faster than the cover.

    Crushed, it still just bears the axial load. So a spent hinge shows as a loss of lateral strength, and
    not as a want of equilibrium, which could not be told from a failure of the solver.
    """
    section = column.section
    core = confinement(section)
    strength = core.confined_strength_mpa + _strength_gain_mpa(section, settings)
    softening = max(4 * (core.ultimate_strain - _peak_strain(section, strength)), _SOFTENING_MM / hinge_mm)
    bearing = 1.1e3 * column.axial_load_kn / (section.core_area_mm2 - section.steel_area_mm2) / strength
    residual = min(max(bearing, _RESIDUAL), 0.95)
    return _concrete(section, strength, residual, softening * (1 - residual) / (1 - _RESIDUAL), settings)


def smooth_steel_law(bar: Bar, settings: ModelSettings) -> Material:
    return steel02(bar, settings.steel_hardening_ratio)


def hinge_steel_law(column: Column, bar: Bar, settings: ModelSettings) -> Material:
    """Return the bars' law at the base, where they may buckle, slip in a splice and break."""
    law = smooth_steel_law(bar, settings)
    is_spliced = settings.lap_splices and column.splice_length_mm > 0
    if settings.bar_buckling or is_spliced:
        bare = _bare_bar(bar, settings)
        tension = _spliced_bar(column, bar, bare) if is_spliced else bare
        compression = _buckling_bar(column.section, bar, bare) if settings.bar_buckling else bare
        law = Material("Hysteretic", (*tension, *(-value for value in compression), *_BAUSCHINGER_PINCH, 0.0, 0.0, 0.0))
    if settings.bar_fatigue:
        law = Material("Fatigue", ("-E0", 0.191, "-m", -0.458), wraps=law)
    return law


def unsupported_length_in_bars(section: Section) -> float:
    """Return the tie spacing over the bar's diameter. Without ties, the section's depth stands in."""
    return (section.ties.spacing_mm if section.ties else section.depth_mm) / section.bar.diameter_mm


def splice_strength_mpa(column: Column, bar: Bar) -> float:
    """Return the bar stress that the lap can develop: ASCE 41's rule on ACI 318's development length."""
    section, ties = column.section, column.section.ties
    confining_mm = (section.depth_mm - section.cage_depth_mm) / 2
    if ties:
        legs_per_bar = 1.0 if section.has_round_core else ties.legs_along_load / (section.face_bars + 2)
        confining_mm += 40 * legs_per_bar * ties.area_mm2 / ties.spacing_mm
    bond = 1.1 * math.sqrt(section.concrete_strength_mpa) * min(confining_mm / bar.diameter_mm, 2.5)
    development_mm = bar.yield_mpa * bar.diameter_mm / bond
    return 1.25 * math.pow(column.splice_length_mm / development_mm, 2 / 3) * bar.yield_mpa


def _strength_gain_mpa(section: Section, settings: ModelSettings) -> float:
    """The footing strengthens the concrete above it by 15%. High-strength cover splits off early instead."""
    strength = section.concrete_strength_mpa
    return strength * (1.15 * math.pow(min(40 / strength, 1), 0.25) - 1) if settings.concrete_strength_gain else 0.0


def _peak_strain(section: Section, strength_mpa: float) -> float:
    """Return the strain at which a parabola with the concrete's initial modulus peaks."""
    return 2 * strength_mpa / unconfined_concrete(section.concrete_strength_mpa).modulus_mpa


def _concrete(
    section: Section, strength: float, residual: float, softening: float, settings: ModelSettings
) -> Material:
    peak_strain = _peak_strain(section, strength)
    compression = (-strength, -peak_strain, -residual * strength, -peak_strain - softening)
    if not settings.concrete_tension:
        return Material("Concrete01", compression)
    return concrete02(compression, cracking_stress_mpa(section))


def _bare_bar(bar: Bar, settings: ModelSettings) -> Corners:
    """The bar hardens at the set ratio for 70% of the way to its tensile strength, and then more slowly."""
    yield_strain = bar.yield_mpa / STEEL_MODULUS_MPA
    reserve = max(bar.ultimate_mpa - bar.yield_mpa, 0.05 * bar.yield_mpa)
    slope = settings.steel_hardening_ratio * STEEL_MODULUS_MPA
    knee = min(0.7 * reserve / slope, STEEL_ULTIMATE_STRAIN / 2)
    ultimate = bar.yield_mpa + min(reserve, slope * knee / 0.7)
    return (
        bar.yield_mpa,
        yield_strain,
        bar.yield_mpa + slope * knee,
        yield_strain + knee,
        ultimate,
        STEEL_ULTIMATE_STRAIN,
    )


def _bare_stress(bare: Corners, strain: float) -> float:
    return min(bare[0] + (bare[2] - bare[0]) * (strain - bare[1]) / (bare[3] - bare[1]), bare[2])


def _buckling_bar(section: Section, bar: Bar, bare: Corners) -> Corners:
    """Dhakal and Maekawa's envelope of a bar that buckles between ties, over at least four diameters."""
    slenderness = max(unsupported_length_in_bars(section), 4) * math.sqrt(bar.yield_mpa / 100)
    strain = bare[1] * max(55 - 2.3 * slenderness, 7)
    stress = max((1.1 - 0.016 * slenderness) * _bare_stress(bare, strain), 0.25 * bar.yield_mpa)
    residual = _RESIDUAL * bar.yield_mpa
    return (
        bare[0],
        bare[1],
        stress,
        strain,
        residual,
        strain + (stress - residual) / (0.02 * STEEL_MODULUS_MPA),
    )


def _spliced_bar(column: Column, bar: Bar, bare: Corners) -> Corners:
    """A lap that is weaker than the bar holds its strength briefly, and then slips down to friction."""
    strength = splice_strength_mpa(column, bar)
    if strength >= bare[2]:
        return bare
    first = min(strength, bar.yield_mpa)
    hardening = (strength - first) / (bare[2] - bare[0]) * (bare[3] - bare[1])
    holds_to = first / STEEL_MODULUS_MPA + hardening + 0.1 * _SPLICE_SLIP_MM / column.splice_length_mm
    lost_at = holds_to + 4 * _SPLICE_SLIP_MM / column.splice_length_mm
    return first, first / STEEL_MODULUS_MPA, strength, holds_to, _RESIDUAL * strength, lost_at
