"""Ceangu and Cretu's equation 6 and figure 9: states that need not appear, and demand and damage together."""

import numpy as np
import scipy

from colfrag.domain.arrays import Floats

_CELLS = 24
_DEVIATIONS = 3.5


def mixture(appearance: float, if_it_appears: Floats) -> Floats:
    """Equation 6. Where the state does not appear the column ends in another, so that term is zero."""
    return appearance * if_it_appears


def joint_distribution(predicted: Floats, median_ratio: float, beta: float) -> tuple[Floats, Floats, Floats]:
    """Return the cells' predicted values, observed values and probabilities, which add up to almost 1.

    The predicted value is log-normal, as fitted to `predicted`, and the observed one log-normal about it.
    """
    centre, spread = np.log(predicted).mean(), max(np.log(predicted).std(), 1e-6)
    standard = np.linspace(-_DEVIATIONS, _DEVIATIONS, _CELLS + 1)
    demand_edges = centre + spread * standard
    damage_edges = centre + np.log(median_ratio) + np.hypot(spread, beta) * standard
    demand, damage = ((edges[:-1] + edges[1:]) / 2 for edges in (demand_edges, damage_edges))
    given_demand = np.diff(scipy.special.ndtr((damage_edges - demand[:, None] - np.log(median_ratio)) / beta), axis=1)
    probability = np.diff(scipy.special.ndtr(standard))[:, None] * given_demand
    return np.exp(np.repeat(demand, _CELLS)), np.exp(np.tile(damage, _CELLS)), probability.ravel()
