"""From predictions and fits to capacities, and from those to the probability of damage."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from colfrag.analysis.fragility.sample import LognormalFit, trend_factor
from colfrag.domain.arrays import Floats
from colfrag.domain.limit_states import IMPLIED_BY, LimitState

#: Successive states, each of which implies the one before.
DAMAGE_LADDER = (
    LimitState.COVER_CRUSHING,
    LimitState.COVER_SPALLING,
    LimitState.FAILURE,
    LimitState.AXIAL_FAILURE,
)


@dataclass(frozen=True)
class Capacity:
    """`limited_by` names a later state whose lower median this one has taken."""

    median_mm: float
    beta: float
    limited_by: LimitState | None = None

    def probability(self, displacement_mm: float) -> float:
        """Ceangu and Cretu's equation 5: the probability that the state is reached at this displacement."""
        return NormalDist().cdf(math.log(displacement_mm / self.median_mm) / self.beta)


def capacities(
    predicted_mm: Mapping[LimitState, float],
    fits: Mapping[LimitState, LognormalFit],
    covariates: Mapping[str, float],
) -> dict[LimitState, Capacity]:
    """Return the capacity of each state that has a prediction and a fit, with the medians in order."""
    found = {
        state: Capacity(predicted_mm[state] * fit.median_ratio * trend_factor(fit.trends, covariates), fit.beta)
        for state, fit in fits.items()
        if state in predicted_mm
    }
    for state, later_states in IMPLIED_BY.items():
        for later in later_states:
            if state in found and later in found and found[later].median_mm < found[state].median_mm:
                cause = found[later].limited_by or later
                found[state] = replace(found[state], median_mm=found[later].median_mm, limited_by=cause)
    return found


def exceedance_probabilities(found: Mapping[LimitState, Capacity], displacement_mm: float) -> dict[LimitState, float]:
    """Return the probability of reaching each state."""
    alone = {state: capacity.probability(displacement_mm) for state, capacity in found.items()}
    return {state: float(probability) for state, probability in uncrossed(alone).items()}


def uncrossed(alone: Mapping[LimitState, ArrayLike]) -> dict[LimitState, Floats]:
    """Curves with different betas cross in their tails, so each is raised to those of the states that imply it."""
    return {
        state: np.array([alone[other] for other in (state, *IMPLIED_BY.get(state, ())) if other in alone]).max(axis=0)
        for state in alone
    }


def state_probabilities(exceedance: Mapping[LimitState, float]) -> dict[str, float]:
    """Return the probability that each rung of the ladder is the highest reached. They add up to 1.

    Without a curve for each rung up to failure there is no answer: a missing rung would pass for no damage.
    """
    if not all(state in exceedance for state in DAMAGE_LADDER[:-1]):
        return {}
    rungs = [
        ("none", 1.0),
        *((state.value, exceedance[state]) for state in DAMAGE_LADDER if state in exceedance),
        ("", 0.0),
    ]
    return {name: reached - passed for (name, reached), (_, passed) in pairwise(rungs)}
