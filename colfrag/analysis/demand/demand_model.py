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
#: A record fades out over this share of the beta of collapse.
_FADING = 0.4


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
    """Return the moments of ln(demand) over the records that stand.

    The fitted probability of collapse has no steps, so a record that dropped out at once would leave a dip in the
    fragilities. Instead it fades out round its collapse, with its last demand.
    """
    fit = _collapse_fit(curves)
    collapses = np.array([[curve.collapse_intensity or np.inf] for curve in curves])
    logs = np.log(np.maximum([np.interp(intensity, curve.intensity, curve.demand) for curve in curves], 1e-12))
    fading = _FADING * fit.beta if fit else _LEAST_BETA
    weights = special.softmax(special.log_ndtr(np.log(collapses / intensity) / fading), axis=0)
    mean = (weights * logs).sum(axis=0)
    variance = (weights * (logs - mean) ** 2).sum(axis=0) / np.maximum(1 - (weights**2).sum(axis=0), 1e-9)
    collapse = fit.probability(intensity) if fit else (intensity >= collapses).mean(axis=0)
    return DemandModel(intensity, np.exp(mean), np.maximum(np.sqrt(variance), _LEAST_BETA), collapse, fit)


def _collapse_fit(curves: Sequence[IdaCurve]) -> Lognormal | None:
    intensities = np.array([curve.collapse_intensity or curve.reach for curve in curves])
    try:
        return censored_fit(intensities, np.array([curve.collapse_intensity is None for curve in curves]))
    except AnalysisError:
        return None
