"""Equations 4 to 8: moment against curvature of a damaged section in both directions, and its trilinear skeletons."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import scipy

from colfrag.analysis.columns.confinement import confinement
from colfrag.analysis.columns.fibres import LayeredSection
from colfrag.analysis.columns.moment_curvature import Equilibrium, Part
from colfrag.analysis.damaged.fibre_damage import SectionDamage
from colfrag.analysis.damaged.skeleton_model import ELASTIC_SHARE, Skeleton
from colfrag.analysis.frames import fibre_laws
from colfrag.analysis.frames.fibre_laws import Concrete02
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.keys import rounded

_POINTS, _FEWEST_POINTS = 120, 5
#: Of the moment of what the concrete could bear, over the depth.
_LEAST_STRENGTH = 1e-3
#: The axial force may be out by this share of what the concrete could bear.
_UNBALANCE = 1e-5
#: A skeleton needs its points apart.
_LEAST_HARDENING, _LEAST_DUCTILITY = 1.005, 1.2


@dataclass(frozen=True, eq=False)
class Curve:
    """Magnitudes, from where the section has no moment."""

    curvature_per_m: Floats
    moment_knm: Floats


def damaged_stress_mpa(law: Concrete02, largest: Floats, strain: Floats) -> Floats:
    """Equations 5 and 6: nothing until the cracks close, a line back to the largest strain, and then the envelope."""
    reloading = law.stress_mpa(largest) - law.reloading_modulus_mpa(largest) * (largest - strain)
    return np.where(strain > largest, law.stress_mpa(strain), np.maximum(reloading, 0))


@dataclass(frozen=True)
class DamagedSection:
    layers: LayeredSection
    damage: SectionDamage
    axial_load_kn: float

    def curves(self) -> tuple[Curve, Curve]:
        """Return those for positive and for negative moment."""
        resting = self._resting_curvature()
        return self._curve(1, resting), self._curve(-1, resting)

    def _equilibrium(self, sign: int, resting: float) -> Equilibrium:
        """Return the section turned so that this sign of moment compresses its top, with curvature from `resting`."""
        layers, damage = self.layers, self.damage
        core, cover = fibre_laws.concrete_laws(layers.section)
        heights, areas, yields = np.array([(one.height_mm, one.area_mm2, one.bar.yield_mpa) for one in layers.bars]).T
        plastic = np.array(damage.plastic_strains)

        def part(heights: Floats, areas: Floats, stress: Callable[[Floats], Floats]) -> Part:
            return sign * heights, areas, lambda strain: stress(strain + resting * heights)

        parts = [
            part(own.height_mm, own.area_mm2, partial(damaged_stress_mpa, law, np.array(largest)))
            for own, law, largest in (
                (layers.core, core, damage.core_strains),
                (layers.cover, cover, damage.cover_strains),
            )
        ]
        left = areas * (1 - np.array(damage.bars))
        parts.append(part(heights, left, lambda strain: fibre_laws.steel02_stress_mpa(strain - plastic, yields)))
        return Equilibrium(layers.section.depth_mm, parts, self.axial_load_kn)

    def _resting_curvature(self) -> float:
        """Uneven damage leaves a section bent when it has no moment."""

        def moment(curvature: float) -> float:
            equilibrium = self._equilibrium(1, curvature)
            return float(equilibrium.resultant(np.array(0.0), np.array(equilibrium.strain_under_load_alone()), power=1))

        if abs(straight := moment(0.0)) < 1:
            return 0.0
        trials = -math.copysign(1 / self.layers.section.depth_mm, straight) * np.append(0, np.geomspace(1e-4, 0.3, 12))
        for near, far in pairwise(trials.tolist()):
            if moment(far) * straight <= 0:
                return float(scipy.optimize.brentq(moment, near, far, xtol=1e-13))
        raise AnalysisError("the section has no strength left in one direction")

    def _curve(self, sign: int, resting: float) -> Curve:
        """Go on until the core or the bars reach their ultimate strain."""
        section, equilibrium = self.layers.section, self._equilibrium(sign, resting)
        start, core_limit = equilibrium.strain_under_load_alone(), confinement(section).ultimate_strain
        reach = 2.5 * core_limit + abs(start) + abs(resting) * section.depth_mm
        states = equilibrium.states(start + np.geomspace(1e-5, reach, _POINTS))
        curvature, face = np.array([(0.0, start), *((one.curvature_per_mm, one.concrete_strain) for one in states)]).T
        squash_n = section.gross_area_mm2 * section.concrete_strength_mpa
        if not (np.abs(equilibrium.unbalance(curvature, face)) < _UNBALANCE * squash_n).all():
            raise AnalysisError("the section's forces could not be balanced")
        rows = np.column_stack([1e3 * curvature, equilibrium.resultant(curvature, face, power=1) / 1e6])

        def strain_at(height_mm: float) -> Floats:
            return np.asarray(face - curvature * (section.depth_mm / 2 - height_mm) + sign * resting * height_mm)

        stretch = -strain_at(section.depth_mm / 2 - equilibrium.bar_depth) / fibre_laws.steel_ultimate_strain(
            section.bar
        )
        used = np.maximum(strain_at(section.core_depth_mm / 2) / core_limit, stretch)
        last = int(np.argmax(np.append(used > 1, True)))
        if last < _FEWEST_POINTS and last < len(rows):
            raise AnalysisError("the section rests with its core or its bars at their ultimate strain")
        if last < len(rows):
            rows[last] -= (rows[last] - rows[last - 1]) * (used[last] - 1) / (used[last] - used[last - 1])
            last += 1
        # A section whose cover gives way can spring back, which a rising curvature never sees.
        rows = rows[:last][rows[:last, 0] >= np.maximum.accumulate(rows[:last, 0])]
        if len(rows) < _FEWEST_POINTS or rows[:, 1].max() < _LEAST_STRENGTH * squash_n * section.depth_mm / 1e6:
            raise AnalysisError("the section has no strength left in one direction")
        return Curve(rows[:, 0], rows[:, 1])


def skeleton(curve: Curve) -> Skeleton:
    """U is the peak, and R is on the curve at 40% of the yield moment.

    Y lies on the secant through 75% of that moment, at the height that keeps the curve's area up to U.
    """
    peak = int(curve.moment_knm.argmax())
    curvature, moment = curve.curvature_per_m[: peak + 1], curve.moment_knm[: peak + 1]
    area, rising = float(np.trapezoid(moment, curvature)), np.maximum.accumulate(moment)
    ultimate, at_ultimate = float(moment[-1]), float(curvature[-1])

    def curvature_at(level: float) -> float:
        after = max(int(np.searchsorted(rising, level)), 1)
        return float(np.interp(level, moment[after - 1 : after + 1], curvature[after - 1 : after + 1]))

    def excess(yielding: float) -> float:
        first = ELASTIC_SHARE * yielding
        corners = [0, curvature_at(first), at_yield(yielding), at_ultimate]
        return float(np.trapezoid([0, first, yielding, ultimate], corners)) - area

    def at_yield(yielding: float) -> float:
        secant = curvature_at(0.75 * yielding) / 0.75
        return min(
            max(secant, 1.001 * curvature_at(ELASTIC_SHARE * yielding) / ELASTIC_SHARE), at_ultimate / _LEAST_DUCTILITY
        )

    least, most = 0.3 * ultimate, ultimate / _LEAST_HARDENING
    yielding = (
        most
        if excess(most) <= 0
        else least
        if excess(least) >= 0
        else float(scipy.optimize.brentq(excess, least, most))
    )
    first = ELASTIC_SHARE * yielding
    values = (first / curvature_at(first), at_yield(yielding), yielding, at_ultimate, ultimate)
    return Skeleton(*rounded(values))
