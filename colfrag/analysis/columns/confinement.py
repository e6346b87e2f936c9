"""Strength and strain of the confined core."""

import math
from dataclasses import dataclass, replace

from colfrag.analysis.columns.materials import (
    STEEL_MODULUS_MPA,
    STEEL_ULTIMATE_STRAIN,
    Concrete,
    unconfined_concrete,
)
from colfrag.domain.column import Section, Ties

HIGH_STRENGTH_MPA = 50.0


@dataclass(frozen=True)
class Confinement:
    """`effectiveness` is Mander's ke or Razvi and Saatcioglu's k2; `confinement_efficiency` is fcc / fc."""

    method: str
    effectiveness: float
    lateral_pressure_mpa: float
    confined_strength_mpa: float
    confinement_efficiency: float
    peak_strain: float
    ultimate_strain: float


def confinement(section: Section) -> Confinement:
    """Return the confinement by the method that suits the concrete's strength."""
    return razvi_saatcioglu(section) if section.concrete_strength_mpa > HIGH_STRENGTH_MPA else mander(section)


def core_concrete(section: Section) -> Concrete:
    core = confinement(section)
    cover = unconfined_concrete(section.concrete_strength_mpa)
    if section.ties is None:
        return cover
    return replace(cover, strength_mpa=core.confined_strength_mpa, peak_strain=core.peak_strain, spalling_strain=None)


def mander_strength_ratio(pressure_ratio: float) -> float:
    """Return fcc / fc for an effective lateral pressure fl / fc that is equal all round."""
    return -1.254 + 2.254 * math.sqrt(1 + 7.94 * pressure_ratio) - 2 * pressure_ratio


def mander(section: Section) -> Confinement:
    """Mander, Priestley and Park (1988). Unequal pressures in a rectangle are averaged."""
    effectiveness = pressure = 0.0
    if ties := section.ties:
        effectiveness = _arching_effectiveness(section, ties)
        pressure = effectiveness * ties.yield_mpa * section.transverse_ratio / 2
    # Beyond this pressure the formula would fall again.
    ratio = mander_strength_ratio(min(pressure / section.concrete_strength_mpa, 2.39))
    return _confinement("mander", section, effectiveness, pressure, ratio, strain_factor=1.0)


def razvi_saatcioglu(section: Section) -> Confinement:
    """Razvi and Saatcioglu (1999), for high-strength concrete, in which the ties need not yield."""
    strength = section.concrete_strength_mpa
    effectiveness = pressure = 0.0
    if ties := section.ties:
        faces = list(zip(held_bar_gaps(section, ties), section.tie_area_ratios, strict=True))
        perimeter = sum(core for (core, _, _), _ in faces)
        mean_ratio = sum(core * ratio for (core, _, _), ratio in faces) / perimeter
        for (core, _, spacing), ratio in faces:
            k2 = 1.0 if section.has_round_core else min(0.15 * core / math.sqrt(ties.spacing_mm * spacing), 1.0)
            tie_stress = STEEL_MODULUS_MPA * (0.0025 + 0.04 * math.cbrt(k2 * mean_ratio / strength))
            pressure += k2 * ratio * min(tie_stress, ties.yield_mpa) * core / perimeter
            effectiveness += k2 * core / perimeter
    ratio = 1 + 6.7 * math.pow(pressure, 0.83) / strength
    return _confinement("razvi_saatcioglu", section, effectiveness, pressure, ratio, min(40 / strength, 1))


def _confinement(
    method: str, section: Section, effectiveness: float, pressure: float, ratio: float, strain_factor: float
) -> Confinement:
    plain = unconfined_concrete(section.concrete_strength_mpa)
    strength = ratio * plain.strength_mpa
    tie_yield = section.ties.yield_mpa if section.ties else 0.0
    return Confinement(
        method=method,
        effectiveness=effectiveness,
        lateral_pressure_mpa=pressure,
        confined_strength_mpa=strength,
        confinement_efficiency=ratio,
        peak_strain=plain.peak_strain * (1 + 5 * strain_factor * (ratio - 1)),
        # The usual closed form of Mander's energy balance for the first tie to break.
        ultimate_strain=0.004 + 1.4 * section.transverse_ratio * tie_yield * STEEL_ULTIMATE_STRAIN / strength,
    )


def held_bar_gaps(section: Section, ties: Ties) -> list[tuple[float, int, float]]:
    """Return the core's length, and the number and spacing of gaps between held bars, for both kinds of face."""
    faces = []
    for core, cage, bars, legs in (
        (section.core_width_mm, section.cage_width_mm, section.face_bars, ties.legs_along_load),
        (section.core_depth_mm, section.cage_depth_mm, section.side_bars, ties.legs_across_load),
    ):
        gaps = max(min(bars + 2, int(legs)) - 1, 1)
        faces.append((core, gaps, cage / gaps))
    return faces


def _arching_effectiveness(section: Section, ties: Ties) -> float:
    clear_spacing = ties.spacing_mm - ties.diameter_mm
    confined = max(1 - clear_spacing / (2 * section.core_depth_mm), 0)
    if not section.has_round_core:
        arches = sum(
            2 * gaps * max(spacing - section.bar.diameter_mm, 0) ** 2 / 6
            for _, gaps, spacing in held_bar_gaps(section, ties)
        )
        confined *= max(1 - clear_spacing / (2 * section.core_width_mm), 0) * max(1 - arches / section.core_area_mm2, 0)
    return min(confined / (1 - section.steel_area_mm2 / section.core_area_mm2), 1.0)
