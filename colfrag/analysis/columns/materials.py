"""Monotonic stress-strain laws of concrete and steel, in MPa, with compression positive."""

import math
from dataclasses import dataclass

import numpy as np

from colfrag.domain.arrays import Floats

STEEL_MODULUS_MPA = 200_000.0
STEEL_HARDENING_STRAIN = 0.008
STEEL_ULTIMATE_STRAIN = 0.12


@dataclass(frozen=True)
class Concrete:
    """Popovics's curve, as in Mander's model, with no tension.

    Cover has a `spalling_strain`: from two thirds of it, the stress falls in a line to zero.
    """

    strength_mpa: float
    peak_strain: float
    modulus_mpa: float
    spalling_strain: float | None = None

    def stress_mpa(self, strain: Floats) -> Floats:
        power = self.modulus_mpa / (self.modulus_mpa - self.strength_mpa / self.peak_strain)
        on_curve = np.inf if self.spalling_strain is None else 2 * self.spalling_strain / 3
        ratio = np.clip(strain, 0, on_curve) / self.peak_strain
        stress: Floats = self.strength_mpa * ratio * power / (power - 1 + ratio**power)
        if self.spalling_strain is not None:
            stress *= np.clip(3 * (1 - strain / self.spalling_strain), 0, 1)
        return stress


def unconfined_concrete(strength_mpa: float) -> Concrete:
    """Return cover concrete, with ACI 318's modulus and a peak strain that grows as Razvi and Saatcioglu's."""
    peak_strain = 0.0028 - 0.0008 * min(40 / strength_mpa, 1)
    modulus = max(4700 * math.sqrt(strength_mpa), 1.15 * strength_mpa / peak_strain)
    return Concrete(strength_mpa, peak_strain, modulus, spalling_strain=3 * peak_strain)


def steel_stress_mpa(strain: Floats, yield_mpa: Floats, ultimate_mpa: Floats) -> Floats:
    """Return the stress of bars that are elastic, then plastic, then harden along a parabola."""
    size = np.abs(strain)
    hardening_range = STEEL_ULTIMATE_STRAIN - STEEL_HARDENING_STRAIN
    to_go = np.clip((STEEL_ULTIMATE_STRAIN - size) / hardening_range, 0, 1)
    plastic = ultimate_mpa - (ultimate_mpa - yield_mpa) * to_go**2
    stress: Floats = np.sign(strain) * np.minimum(STEEL_MODULUS_MPA * size, plastic)
    return stress
