"""From the numbers of any hazard file to a checked curve of annual rates."""

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.hazard import HazardCurve, IntensityMeasure, intensity_measure
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import FileContents, FileKind, Note
from colfrag.domain.specimen import IssueKind

#: A rate may rise again by this share, or this far below any rate that matters, before the curve is refused.
_WIGGLE = 0.1
_NEGLIGIBLE_RATE = 1e-9
_LARGEST = {"g": 100.0, "cm/s": 1e4}


def annual_rates(probability: Floats, years: float) -> Floats:
    """Return the Poisson rates. A probability of 1 gives infinity."""
    if ((probability < 0) | (probability > 1)).any():
        worst = probability[np.abs(probability - 0.5).argmax()]
        raise InputError(f"{worst:g} is no probability: it must lie between 0 and 1.")
    with np.errstate(divide="ignore", over="ignore"):
        return 0.0 - np.log1p(-probability) / years


def settle_measure(stated: IntensityMeasure | None, options: ReadOptions) -> IntensityMeasure | None:
    given = None if options.intensity_measure is None else intensity_measure(options.intensity_measure)
    if stated and given and stated not in (given, IntensityMeasure(given.kind)):
        raise InputError(f"the file says {stated}, but --intensity-measure says {given}.")
    return given or stated


def settle_years(stated: float | None, options: ReadOptions) -> float | None:
    if stated and options.years and stated != options.years:
        raise InputError(f"the file says {stated:g} years, but --years says {options.years:g}.")
    return stated or options.years


class CurveCollector:
    """Checks each curve of a file, and counts what had to be left out or mended."""

    def __init__(self) -> None:
        self._curves: list[HazardCurve] = []
        self._certain = self._levelled = self._empty = 0

    def add(self, curve: HazardCurve) -> None:
        order = np.argsort(curve.intensity, kind="stable")
        intensity, rate = curve.intensity[order], curve.annual_rate[order]
        if not ((intensity >= 0) & (intensity <= _LARGEST[curve.measure.unit]) & (rate >= 0)).all():
            raise InputError(
                f"a rate is negative, or an intensity is no value of {curve.measure} in {curve.measure.unit}."
            )
        if (twice := np.flatnonzero(np.diff(intensity) == 0)).size:
            raise InputError(f"the intensity {intensity[twice[0]]:g} stands twice.")
        lowest = np.minimum.accumulate(rate)
        if (rises := np.flatnonzero(rate / (1 + _WIGGLE) - _NEGLIGIBLE_RATE > lowest)).size:
            raise InputError(f"the rate rises at an intensity of {intensity[rises[0]]:g}, which no hazard curve does.")
        self._levelled += int((rate > lowest).sum())
        self._certain += int(np.isinf(lowest).sum())
        is_kept = np.isfinite(lowest) & (intensity > 0)
        if (lowest[is_kept] > 0).sum() < 2:
            self._empty += 1
        else:
            self._curves.append(
                HazardCurve(curve.measure, intensity[is_kept], lowest[is_kept], curve.longitude, curve.latitude)
            )

    def contents(self) -> FileContents:
        if not self._curves:
            raise InputError("no curve has two intensities with a rate above 0 and a probability below 1.")
        notes = (
            (IssueKind.MISSING, self._certain, "levels with a probability of 1 have no finite rate, and are left out"),
            (IssueKind.CORRECTED, self._levelled, "rates that rose slightly are lowered to the one before"),
            (IssueKind.MISSING, self._empty, "curves have fewer than two rates above 0, and are left out"),
        )
        return FileContents(
            FileKind.HAZARD,
            hazard_curves=tuple(self._curves),
            notes=tuple(Note(kind, "hazard", f"{count:,} {what}", count) for kind, count, what in notes if count),
        )
