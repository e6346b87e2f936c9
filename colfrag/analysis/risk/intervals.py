"""Intervals of rates and costs, from drawing the records again and the capacities from their own uncertainty."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from colfrag.analysis.demand.curves import IdaCurve
from colfrag.analysis.demand.demand_model import fit_demand_model
from colfrag.analysis.demand.fits import Lognormal
from colfrag.analysis.demand.fragility_methods import RESAMPLES
from colfrag.analysis.risk.rates import HazardBins, Vulnerability
from colfrag.domain.limit_states import LimitState


@dataclass(frozen=True)
class UncertainCapacity:
    """A capacity, with the standard errors of the logarithms of its median and its beta."""

    best: Lognormal
    median_error: float = 0.0
    beta_error: float = 0.0


def resampled_vulnerabilities(
    bins: HazardBins, curves: Sequence[IdaCurve], capacities: Mapping[LimitState, UncertainCapacity]
) -> Iterator[Vulnerability]:
    """The states were fitted on much the same tests, so their errors are drawn together. The hazard is fixed."""
    rng = np.random.default_rng(0)
    for _ in range(RESAMPLES):
        drawn = [curves[place] for place in rng.integers(0, len(curves), len(curves))]
        for_median, for_beta = rng.standard_normal(2).tolist()
        moved = {
            state: Lognormal(
                capacity.best.median * math.exp(for_median * capacity.median_error),
                capacity.best.beta * math.exp(for_beta * capacity.beta_error),
            )
            for state, capacity in capacities.items()
        }
        yield Vulnerability(bins, fit_demand_model(drawn, bins.intensity), moved)
