"""IDA curves: demand against intensity for each record, and their fractiles."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from colfrag.domain.arrays import Floats

FRACTILES = (0.16, 0.5, 0.84)


@dataclass(frozen=True, eq=False)
class IdaCurve:
    """Straight lines from the origin through the runs below the first collapse. What survives above it is ignored.

    `collapse_intensity` is None if the record was not taken that far. `judged_intensities` are alike, for the states
    that the runs judge by themselves, as a frame's do. The mildest comes first.
    """

    intensity: Floats
    demand: Floats
    collapse_intensity: float | None
    judged_intensities: Mapping[str, float | None] = field(default_factory=dict)

    @classmethod
    def from_runs(cls, runs: Iterable[tuple[float, float]]) -> Self:
        """Take (intensity, demand) pairs, with an infinite demand for a collapse, which is placed mid-bracket."""
        ordered = sorted(runs)
        first = min((intensity for intensity, demand in ordered if demand == math.inf), default=math.inf)
        intensity, demand = np.array([(0.0, 0.0), *(run for run in ordered if run[0] < first)]).T
        return cls(intensity, demand, None if first == math.inf else float(first + intensity[-1]) / 2)

    @property
    def reach(self) -> float:
        """The intensity up to which the record's fate is known."""
        return float(self.intensity[-1]) if self.collapse_intensity is None else math.inf

    def demand_at(self, intensity: Floats) -> Floats:
        """Return infinity from collapse on. Beyond the last run of a record that stood, its demand is held."""
        demand = np.interp(intensity, self.intensity, self.demand)
        return np.where(intensity >= (self.collapse_intensity or math.inf), np.inf, demand)

    def intensity_at(self, demand: float) -> float | None:
        """Return the least intensity that brings the demand or collapse, if the runs reach it."""
        beyond = np.flatnonzero(self.demand >= demand)
        if not len(beyond):
            return self.collapse_intensity
        step = slice(max(beyond[0] - 1, 0), beyond[0] + 1)
        return float(np.interp(demand, self.demand[step], self.intensity[step]))


def fractile_demands(curves: Sequence[IdaCurve], intensity: Floats, fractile: float) -> Floats:
    """Return the demand that this share of the records stays below at each intensity. So 16% is the highest curve.

    It is infinite where collapses reach the fractile, and NaN beyond the runs of a record that stood.
    """
    ordered = np.sort([curve.demand_at(intensity) for curve in curves], axis=0)
    below, share = divmod(fractile * (len(curves) - 1), 1)
    low, high = ordered[int(below)], ordered[int(below) + (share > 0)]
    with np.errstate(invalid="ignore"):
        between = np.where(np.isinf(high), np.inf, low + share * (high - low))
    return np.where(intensity <= min(curve.reach for curve in curves), between, np.nan)
