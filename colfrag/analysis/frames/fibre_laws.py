"""The Concrete02 and Steel02 of a frame's fibres, for OpenSees and as curves. Here compression is positive."""

from dataclasses import dataclass

import numpy as np

from colfrag.analysis.columns.confinement import confinement
from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA, STEEL_ULTIMATE_STRAIN, unconfined_concrete
from colfrag.analysis.columns.opensees_materials import (
    CONCRETE_RELOADING,
    STEEL_ROUNDING,
    concrete02,
    cracking_stress_mpa,
    steel02,
)
from colfrag.analysis.solver.commands import Material
from colfrag.domain.arrays import Floats
from colfrag.domain.column import Bar, Section

_RESIDUAL = 0.2
_HARDENING = 0.01


@dataclass(frozen=True)
class Concrete02:
    """A parabola up to the strength, and a line down to a fifth of it at the crushing strain."""

    strength_mpa: float
    modulus_mpa: float
    crushing_strain: float
    tension_mpa: float

    @property
    def peak_strain(self) -> float:
        return 2 * self.strength_mpa / self.modulus_mpa

    def stress_mpa(self, strain: Floats) -> Floats:
        """Return the envelope, without tension."""
        rising = np.clip(strain / self.peak_strain, 0, 1)
        falling = np.clip((strain - self.peak_strain) / (self.crushing_strain - self.peak_strain), 0, 1)
        return np.asarray(self.strength_mpa * (rising * (2 - rising) - (1 - _RESIDUAL) * falling))

    def reloading_modulus_mpa(self, largest_strain: Floats) -> Floats:
        """Yassin's rule: every line of reloading aims away from one point on the first tangent."""
        focus = (_RESIDUAL * self.strength_mpa / self.modulus_mpa - CONCRETE_RELOADING * self.crushing_strain) / (
            1 - CONCRETE_RELOADING
        )
        return (self.stress_mpa(largest_strain) - self.modulus_mpa * focus) / (largest_strain - focus)

    @property
    def material(self) -> Material:
        compression = (-self.strength_mpa, -self.peak_strain, -_RESIDUAL * self.strength_mpa, -self.crushing_strain)
        return concrete02(compression, self.tension_mpa)


def concrete_laws(section: Section) -> tuple[Concrete02, Concrete02]:
    """Return the core, which keeps 80% of its confined strength at its ultimate strain, and the cover."""
    plain, confined = section.concrete_strength_mpa, confinement(section)
    modulus, tension = unconfined_concrete(plain).modulus_mpa, cracking_stress_mpa(section)
    cover = Concrete02(plain, modulus, 6 * plain / modulus, tension)
    peak = 2 * confined.confined_strength_mpa / modulus
    crushing = max(peak + 4 * (confined.ultimate_strain - peak), 3 * peak)
    return Concrete02(confined.confined_strength_mpa, modulus, crushing, tension), cover


def steel_material(bar: Bar) -> Material:
    return steel02(bar, _HARDENING)


def steel02_stress_mpa(strain: Floats, yield_mpa: Floats) -> Floats:
    """Return Menegotto and Pinto's curve of first loading."""
    ratio = strain * STEEL_MODULUS_MPA / yield_mpa
    rounded = ratio / (1 + np.abs(ratio) ** STEEL_ROUNDING) ** (1 / STEEL_ROUNDING)
    return np.asarray(yield_mpa * (_HARDENING * ratio + (1 - _HARDENING) * rounded))


def steel_ultimate_strain(bar: Bar) -> float:
    """Steel02 hardens without end, so a section's curve stops where its bars would pass their tensile strength."""
    hardening = max(bar.ultimate_mpa - bar.yield_mpa, 0.1 * bar.yield_mpa) / _HARDENING
    return min((bar.yield_mpa + hardening) / STEEL_MODULUS_MPA, STEEL_ULTIMATE_STRAIN)
