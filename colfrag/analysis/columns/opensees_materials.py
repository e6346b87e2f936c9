"""Steel02 and Concrete02, with the constants that the fibres of columns and of frames share."""

import math

from colfrag.analysis.columns.materials import STEEL_MODULUS_MPA
from colfrag.analysis.solver.commands import Material
from colfrag.domain.column import Bar, Section

#: Menegotto and Pinto's R0.
STEEL_ROUNDING = 18.0
#: Concrete's reloading modulus at the crushing strain, over the first.
CONCRETE_RELOADING = 0.1
_TENSION_SOFTENING_STRAIN = 0.002


def steel02(bar: Bar, hardening_ratio: float) -> Material:
    return Material("Steel02", (bar.yield_mpa, STEEL_MODULUS_MPA, hardening_ratio, STEEL_ROUNDING, 0.925, 0.15))


def cracking_stress_mpa(section: Section) -> float:
    return 0.33 * math.sqrt(section.concrete_strength_mpa)


def concrete02(compression: tuple[float, float, float, float], tension_mpa: float) -> Material:
    """`compression` holds the stress and strain at the peak and at crushing, all negative."""
    tension = (tension_mpa, tension_mpa / _TENSION_SOFTENING_STRAIN)
    return Material("Concrete02", (*compression, CONCRETE_RELOADING, *tension))
