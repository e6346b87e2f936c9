"""A column's ultimate rotation as the conditional average over tests, after Perus, Poljansek and Fajfar (2006)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from colfrag.analysis.frames.eurocode import confinement_index
from colfrag.domain.arrays import Floats
from colfrag.domain.column import Column

FEWEST_TESTS, FEWEST_SERIES = 30, 6
_WIDTHS = np.geomspace(0.2, 2.0, 13)
#: A column lies outside the data if fewer than this share of the tests are as far from any other series.
_OUTLYING = 0.05


@dataclass(frozen=True)
class TestedRotation:
    """The chord rotation at which a test had lost 20% of its strength."""

    series: str
    column: Column
    rotation: float


def predictors(column: Column) -> list[float]:
    section = column.section
    return [
        column.axial_load_ratio,
        math.log(column.length_mm / section.depth_mm),
        math.log(section.concrete_strength_mpa),
        math.sqrt(confinement_index(section)),
    ]


@dataclass(frozen=True, eq=False)
class ConditionalAverage:
    """A mean of ln(rotation), with Gaussian weights by the distance between predictors in standard deviations.

    `left_out_errors` are ln(observed / estimated), with each test's series left out of the estimate and of the
    choice of its width.
    """

    scaled: Floats
    scales: Floats
    logs: Floats
    width: float
    usual_distance: float
    left_out_errors: Floats

    @classmethod
    def of(cls, tests: Sequence[TestedRotation]) -> Self:
        values = np.array([predictors(test.column) for test in tests])
        scales = np.maximum(values.std(axis=0), 0.05)
        scaled, logs = values / scales, np.log([test.rotation for test in tests])
        series = np.array([test.series for test in tests])
        squares = ((scaled[:, None] - scaled) ** 2).sum(axis=2)
        squares[series[:, None] == series] = np.inf
        # The nearest test is given weight 1, and the floor keeps a test's last neighbours from vanishing.
        nearest = squares.min(axis=1, keepdims=True)
        weights = np.exp(-np.minimum((squares - nearest) / (2 * _WIDTHS[:, None, None] ** 2), 600)) * np.isfinite(
            squares
        )

        def errors(known: Floats) -> Floats:
            return np.asarray(logs - (weights @ (known * logs)) / (weights @ known))

        everything = errors(np.ones(len(tests)))
        left_out = np.empty(len(tests))
        for name in np.unique(series):
            others = series != name
            best = (errors(others.astype(float))[:, others] ** 2).sum(axis=1).argmin()
            left_out[~others] = everything[best, ~others]
        width = float(_WIDTHS[(everything**2).sum(axis=1).argmin()])
        return cls(scaled, scales, logs, width, float(np.quantile(nearest, 1 - _OUTLYING)), left_out)

    def rotation(self, column: Column) -> float:
        return math.exp(scipy.special.softmax(-self._squares(column) / (2 * self.width**2)) @ self.logs)

    def lies_outside(self, column: Column) -> bool:
        return bool(self._squares(column).min() > self.usual_distance)

    def _squares(self, column: Column) -> Floats:
        return np.asarray(((self.scaled - predictors(column) / self.scales) ** 2).sum(axis=1))
