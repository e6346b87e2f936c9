"""Reading a hazard curve between its points, its derivative, and its power law."""

from dataclasses import dataclass

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.hazard import HazardCurve

#: The power law is fitted between the rates of 10% in 10 years and 2% in 50.
POWER_LAW_RATES = (1 / 95, 1 / 2475)


@dataclass(frozen=True)
class PowerLaw:
    """Kennedy and Short's form: the annual rate is k0 times the intensity to the power -k."""

    k0: float
    k: float

    def annual_rate(self, intensity: Floats) -> Floats:
        return self.k0 * intensity**-self.k

    def derivative(self, intensity: Floats) -> Floats:
        return -self.k * self.annual_rate(intensity) / intensity


def positive_part(curve: HazardCurve) -> tuple[Floats, Floats]:
    is_positive = curve.annual_rate > 0
    if is_positive.sum() < 2:
        raise AnalysisError("the hazard curve has fewer than two rates above 0")
    return curve.intensity[is_positive], curve.annual_rate[is_positive]


def annual_rate(curve: HazardCurve, intensity: Floats) -> Floats:
    """Interpolate on logarithmic axes, within the part of the curve that is above 0."""
    known, rates = positive_part(curve)
    return np.exp(np.interp(np.log(intensity), np.log(known), np.log(rates)))


def derivative(curve: HazardCurve, intensity: Floats) -> Floats:
    """Return d(rate)/d(intensity), by central differences on logarithmic axes."""
    rates = annual_rate(curve, intensity)
    return np.asarray(np.gradient(np.log(rates), np.log(intensity)) * rates / intensity)


def fit_power_law(curve: HazardCurve) -> PowerLaw | None:
    """Return the least-squares line on logarithmic axes, if the curve reaches into the range that is fitted."""
    known, _ = positive_part(curve)
    intensity = np.geomspace(known[0], known[-1], 2000)
    rates = annual_rate(curve, intensity)
    inside = (rates <= POWER_LAW_RATES[0]) & (rates >= POWER_LAW_RATES[1])
    if inside.sum() < 2 or rates[inside][0] < 2 * rates[inside][-1]:
        return None
    slope, intercept = np.polyfit(np.log(intensity[inside]), np.log(rates[inside]), 1)
    return PowerLaw(float(np.exp(intercept)), float(-slope))
