"""Which tested columns are most like another."""

import math
from collections.abc import Mapping

import numpy as np

from colfrag.domain.column import Column


def most_similar(column: Column, tested: Mapping[str, Column], count: int) -> dict[str, float]:
    """Return the nearest, with their distances: the root mean square difference, in the tests' standard deviations.

    A column with ties is compared only with such, and one with a spiral likewise.
    """
    names = [name for name, one in tested.items() if one.section.has_round_core == column.section.has_round_core]
    if not names:
        return {}
    features = np.array([_features(tested[name]) for name in names])
    spread = features.std(axis=0)
    differences = (features - _features(column)) / np.where(spread > 1e-6, spread, 1.0)
    distances = np.sqrt((differences**2).mean(axis=1))
    return {names[place]: float(distances[place]) for place in np.argsort(distances, kind="stable")[:count]}


def _features(column: Column) -> list[float]:
    section = column.section
    sizes = (section.depth_mm, column.length_mm / section.depth_mm, section.concrete_strength_mpa)
    steel = (section.longitudinal_ratio, section.bar.yield_mpa)
    return [column.axial_load_ratio, math.sqrt(section.transverse_ratio), *map(math.log, (*sizes, *steel))]
