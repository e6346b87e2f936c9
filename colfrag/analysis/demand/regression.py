"""The regression of demand on intensity."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from colfrag.analysis.demand.fits import FEWEST_VALUES, Lognormal
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError


@dataclass(frozen=True, eq=False)
class Regression:
    """ln(demand) against ln(intensity): one line, or two that meet at `knee`, each with its own scatter."""

    coefficients: Floats
    knee: float | None
    sigmas: tuple[float, float]

    def exceedance(self, intensity: Floats, capacity: float) -> Floats:
        logs = np.log(intensity)
        sigma = np.where(logs < (self.knee or 0.0), *self.sigmas)
        return scipy.special.ndtr((_design(logs, self.knee) @ self.coefficients - math.log(capacity)) / sigma)


def line_fragility(intercept: float, slope: float, sigma: float, capacity: float) -> Lognormal:
    """Return the curve over the intensity on which a demand about one line passes the capacity."""
    return Lognormal(math.exp(min((math.log(capacity) - intercept) / slope, 700)), sigma / slope)


def linear_regression(intensity: Floats, demand: Floats) -> Regression:
    """Return the demand model D = a IM^b of Cornell and others."""
    if len(demand) < FEWEST_VALUES or np.ptp(intensity) == 0:
        raise AnalysisError("too few runs and intensities are without collapse for a regression")
    coefficients, residuals = _least_squares(np.log(intensity), np.log(demand), None)
    if coefficients[1] < 0.01:
        raise AnalysisError("the demand does not rise with the intensity")
    sigma = _sigma(residuals, 2)
    return Regression(coefficients, None, (sigma, sigma))


def bilinear_regression(intensity: Floats, demand: Floats) -> Regression:
    """Return the two lines with the least squared error, of knees that leave each a tenth of the runs."""
    x, y = np.log(intensity), np.log(demand)
    fewest = max(len(x) / 10, FEWEST_VALUES + 1)
    knees = np.linspace(np.quantile(x, 0.1), np.quantile(x, 0.9), 41).tolist() if len(x) else []
    usable = [
        float(knee)
        for knee in knees
        if all(side.sum() >= fewest and np.ptp(x[side]) > 0 for side in (x < knee, x >= knee))
    ]
    if not usable:
        raise AnalysisError("two lines need at least four intensities and eight runs without collapse")
    knee = min(usable, key=lambda knee: float((_least_squares(x, y, knee)[1] ** 2).sum()))
    coefficients, residuals = _least_squares(x, y, knee)
    return Regression(coefficients, knee, (_sigma(residuals[x < knee], 2), _sigma(residuals[x >= knee], 2)))


def _design(logs: Floats, knee: float | None) -> Floats:
    return np.column_stack([np.ones(len(logs)), logs, *([] if knee is None else [np.maximum(logs - knee, 0)])])


def _least_squares(x: Floats, y: Floats, knee: float | None) -> tuple[Floats, Floats]:
    design = _design(x, knee)
    coefficients = np.linalg.solve(design.T @ design, design.T @ y).astype(np.float64)
    return coefficients, y - design @ coefficients


def _sigma(residuals: Floats, parameters: int) -> float:
    return max(math.sqrt(float(residuals @ residuals) / (len(residuals) - parameters)), 1e-9)
