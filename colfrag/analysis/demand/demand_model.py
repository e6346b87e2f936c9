"""The demand at each intensity as a distribution: log-normal where the structure stands, with collapse apart."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from colfrag.analysis.demand.curves import IdaCurve
from colfrag.analysis.demand.fits import Lognormal, censored_fit
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError

_LEAST_BETA = 1e-3
#: A record fades out over this share of the beta of collapse.
_FADING = 0.4


@dataclass(frozen=True, eq=False)
class DemandModel:
    """Arrays over the intensities. Collapse follows `collapse_fit` or, without one, the share of the records.

    So do the states that the runs judge by themselves, but none is rarer than a worse one.
    """

    intensity: Floats
    median: Floats
    beta: Floats
    collapse_probability: Floats
    collapse_fit: Lognormal | None
    judged_probabilities: dict[str, Floats] = field(default_factory=dict)
    judged_fits: dict[str, Lognormal | None] = field(default_factory=dict)

    def exceedance_without_collapse(self, demand: Floats) -> Floats:
        """Return P[demand > z and no collapse | intensity], with a row for each intensity."""
        standing = scipy.special.ndtr((np.log(self.median)[:, None] - np.log(demand)) / self.beta[:, None])
        return np.asarray((1 - self.collapse_probability)[:, None] * standing)


def fit_demand_model(curves: Sequence[IdaCurve], intensity: Floats) -> DemandModel:
    """Return the moments of ln(demand) over the records that stand.

    The fitted probability of collapse has no steps, so a record that dropped out at once would leave a dip in the
    fragilities. Instead it fades out round its collapse, with its last demand.
    """
    fit, collapse = _fragility(curves, [curve.collapse_intensity for curve in curves], intensity)
    collapses = np.array([[curve.collapse_intensity or np.inf] for curve in curves])
    logs = np.log(np.maximum([np.interp(intensity, curve.intensity, curve.demand) for curve in curves], 1e-12))
    fading = _FADING * fit.beta if fit else _LEAST_BETA
    weights = scipy.special.softmax(scipy.special.log_ndtr(np.log(collapses / intensity) / fading), axis=0)
    mean = (weights * logs).sum(axis=0)
    variance = (weights * (logs - mean) ** 2).sum(axis=0) / np.maximum(1 - (weights**2).sum(axis=0), 1e-9)
    judged = {
        state: _fragility(curves, [curve.judged_intensities[state] for curve in curves], intensity)
        for state in curves[0].judged_intensities
    }
    nested = np.maximum.accumulate([collapse, *(own for _, own in reversed(judged.values()))])[:0:-1]
    fits = {state: own for state, (own, _) in judged.items()}
    beta = np.maximum(np.sqrt(variance), _LEAST_BETA)
    return DemandModel(intensity, np.exp(mean), beta, collapse, fit, dict(zip(judged, nested, strict=True)), fits)


def _fragility(
    curves: Sequence[IdaCurve], reached_at: list[float | None], intensity: Floats
) -> tuple[Lognormal | None, Floats]:
    known = np.array([own or curve.reach for own, curve in zip(reached_at, curves, strict=True)])
    try:
        fit = censored_fit(known, np.array([own is None for own in reached_at]))
    except AnalysisError:
        return None, np.mean([intensity >= (own or np.inf) for own in reached_at], axis=0)
    return fit, fit.probability(intensity)
