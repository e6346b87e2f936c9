"""Choosing and scaling the records whose spectra are most like a target's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from colfrag.analysis.motions.spectra import ductility_spectrum_g, elastic_spectrum_g
from colfrag.domain.arrays import Floats
from colfrag.domain.motion import Motion


@dataclass(frozen=True, eq=False)
class Match:
    """`misfit` is the root mean square of ln(scaled spectrum / target)."""

    motion: Motion
    scale_factor: float
    misfit: float


def spectra_g(motion: Motion, periods_s: Floats, ductilities: Sequence[float]) -> Floats:
    """Return a row for the elastic spectrum, and one for each constant-ductility spectrum."""
    inelastic = [ductility_spectrum_g(motion, periods_s, ductility) for ductility in ductilities]
    return np.array([elastic_spectrum_g(motion, periods_s), *inelastic])


def match(motion: Motion, own_g: Floats, target_g: Floats) -> Match:
    """Return the best scale factor. Both kinds of spectrum grow in proportion to it."""
    shortfall = np.log(target_g / own_g)
    return Match(motion, float(np.exp(shortfall.mean())), float(shortfall.std()))


def best_matches(matches: Sequence[Match], count: int) -> list[Match]:
    return sorted(matches, key=lambda one: (round(one.misfit, 9), one.motion.name))[:count]
