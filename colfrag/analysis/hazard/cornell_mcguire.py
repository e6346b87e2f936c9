"""Probabilistic seismic hazard analysis: the rates of exceedance, summed over magnitudes, depths and distances."""

import math

import numpy as np
import scipy

from colfrag.analysis.hazard.distances import epicentral_distances_km
from colfrag.analysis.hazard.ground_motion_models import Ruptures, predict_ground_motion
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.hazard import HazardCurve, IntensityMeasure
from colfrag.domain.seismic_sources import Recurrence, SourceModel

LEVELS_G = np.geomspace(1e-3, 20, 87)
_MAGNITUDE_STEP = 0.01
_LN_STEP = 0.002


def magnitude_rates(law: Recurrence) -> tuple[Floats, Floats]:
    """Return the middles of narrow magnitude bins, and the annual rate in each."""
    count = max(math.ceil((law.max_magnitude - law.min_magnitude) / _MAGNITUDE_STEP - 1e-9), 1)
    edges = np.linspace(law.min_magnitude, law.max_magnitude, count + 1)
    shares = -np.diff(10 ** (-law.b_value * (edges - edges[0])))
    return (edges[1:] + edges[:-1]) / 2, law.annual_rate * shares / shares.sum()


def hazard_curve(model: SourceModel, measure: IntensityMeasure, levels_g: Floats = LEVELS_G) -> HazardCurve:
    if measure.kind not in ("PGA", "SA"):
        raise AnalysisError(f"the ground-motion models give PGA and SA, but not {measure.kind}")
    rates = np.zeros(len(levels_g))
    for source in model.sources:
        epicentral, distance_shares = epicentral_distances_km(source, model.site.place)
        depths = np.array(source.depths_km)[:, None]
        shares = np.array(source.depth_weights)[:, None] / sum(source.depth_weights) * distance_shares
        for magnitude, rate in zip(*magnitude_rates(source.recurrence), strict=True):
            ruptures = Ruptures(np.array(magnitude), np.hypot(epicentral, depths), depths, source.is_reverse)
            median, sigma = predict_ground_motion(
                model.ground_motion_model, measure.period_s or 0, ruptures, model.site
            )
            # Ruptures with nearly the same median are taken together.
            steps, members = np.unique(np.round(median.ravel() / _LN_STEP), return_inverse=True)
            epsilon = (np.log(levels_g)[:, None] - steps * _LN_STEP) / sigma
            rates += rate * _exceedance(epsilon, model.truncation) @ np.bincount(members, shares.ravel())
    return HazardCurve(measure, levels_g, rates, *(model.site.place or ()))


def _exceedance(epsilon: Floats, truncation: float | None) -> Floats:
    if truncation == 0:
        return (epsilon < 0).astype(float)
    tail = 0.0 if truncation is None else float(scipy.special.ndtr(-truncation))
    return np.clip((scipy.special.ndtr(-epsilon) - tail) / (1 - 2 * tail), 0, 1)
