"""The demand at each intensity as a distribution: log-normal where the structure stands, with collapse apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from colfrag.analysis.demand.curves import IdaCurve
from colfrag.analysis.demand.fits import Lognormal, censored_fit
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError

_LEAST_BETA = 1e-3


@dataclass(frozen=True, eq=False)
class DemandModel:
    """Arrays over the intensities. Collapse follows `collapse_fit` or, without one, the share of the records."""

    intensity: Floats
    median: Floats
    beta: Floats
    collapse_probability: Floats
    collapse_fit: Lognormal | None

    def exceedance_without_collapse(self, demand: Floats) -> Floats:
        """Return P[demand > z and no collapse | intensity], with a row for each intensity."""
        standing = special.ndtr((np.log(self.median)[:, None] - np.log(demand)) / self.beta[:, None])
        return np.asarray((1 - self.collapse_probability)[:, None] * standing)


def fit_demand_model(curves: Sequence[IdaCurve], intensity: Floats) -> DemandModel:
    demands = np.array([curve.demand_at(intensity) for curve in curves])
    stands = np.isfinite(demands)
    counts = stands.sum(axis=0)
    logs = np.log(np.where(stands, np.maximum(demands, 1e-12), 1.0))
    mean = logs.sum(axis=0) / np.maximum(counts, 1)
    beta = np.sqrt((stands * (logs - mean) ** 2).sum(axis=0) / np.maximum(counts - 1, 1))
    # Where fewer than two records stand, the last distribution is held. It has next to no weight there.
    last = np.maximum.accumulate(np.where(counts > 1, np.arange(len(counts)), 0))
    fit = _collapse_fit(curves)
    collapse = fit.probability(intensity) if fit else 1 - counts / len(curves)
    collapse = np.where(counts[last] == 0, 1.0, collapse)
    return DemandModel(intensity, np.exp(mean[last]), np.maximum(beta[last], _LEAST_BETA), collapse, fit)


def _collapse_fit(curves: Sequence[IdaCurve]) -> Lognormal | None:
    intensities = np.array([curve.collapse_intensity or curve.reach for curve in curves])
    try:
        return censored_fit(intensities, np.array([curve.collapse_intensity is None for curve in curves]))
    except AnalysisError:
        return None
