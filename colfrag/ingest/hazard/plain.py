"""A hazard curve as two columns: the intensity, and how often it is exceeded."""

import re
import unicodedata

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.hazard import HazardCurve, IntensityMeasure, find_intensity_measure
from colfrag.domain.read_options import UNIT_DIMENSIONS, Exceedance, ReadOptions
from colfrag.domain.sources import FileContents
from colfrag.domain.units import Dimension
from colfrag.ingest.hazard.curves import CurveCollector, annual_rates, settle_measure, settle_years
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.log import Log, describe
from colfrag.ingest.logs.vocabulary import EXCEEDANCE
from colfrag.ingest.titles import plain_name
from colfrag.ingest.unsettled import ask_for, settle_unit, unit_option

HAZARD_OPTIONS = "--intensity-measure NAME (such as PGA or SA(0.5))", f"--exceedance ({', '.join(Exceedance)})"

_PERCENT = r"(?:%|per ?cent(?!ile))"
_SHARE = rf"\d+(?:[.,]\d+)?[\s_]*{_PERCENT}"
_KINDS = r"(?:damp|fractile|quantile|percentile|confidence)\w*"
_QUALIFIER = re.compile(rf"(?i){_SHARE}[\s_-]*(?:ile|{_KINDS})|{_KINDS}[\s_=:]*{_SHARE}")


def holds_hazard(log: Log) -> bool:
    return len(log.channels) == 2 and any(EXCEEDANCE.is_in(channel.name) for channel in log.channels)


def read_plain_hazard(log: Log, options: ReadOptions) -> FileContents:
    if len(log.channels) != 2:
        raise InputError(f"a hazard curve has two columns of numbers. {log.listing()}")
    levels = _intensity_column(log, options)
    often = next(channel for channel in log.channels if channel != levels)
    if often.is_scaled:
        raise InputError(f"the title of {describe(often)} has a factor. Write the values out in full.")
    measure = settle_measure(_stated_measure(levels), options)
    unit = settle_unit(levels.unit, options, "unit")
    kind, years = _stated_exceedance(often)
    if kind and options.exceedance and kind != options.exceedance:
        raise InputError(f"the file says {kind}, but --exceedance says {options.exceedance}.")
    kind = kind or (Exceedance(options.exceedance) if options.exceedance else None)
    years = settle_years(years, options)
    lacking = {
        HAZARD_OPTIONS[0]: measure is None,
        unit_option("unit"): unit is None,
        HAZARD_OPTIONS[1]: kind is None,
        "--years N, the time that the probabilities are for": kind is Exceedance.PROBABILITY and years is None,
    }
    if measure is None or unit is None or any(lacking.values()):
        needed = [option for option, is_lacking in lacking.items() if is_lacking]
        raise ask_for("the file does not say all that a hazard curve needs", needed, log.listing())
    if unit.dimension is not (Dimension.VELOCITY if measure.kind == "PGV" else Dimension.ACCELERATION):
        raise InputError(f"{measure} cannot be in {unit.name}.")
    if kind is not Exceedance.PROBABILITY and years not in (None, 1):
        raise InputError(f"a time of {years:g} years goes with probabilities, but the curve holds a {kind}.")

    readings = log.read([levels, often])
    is_gap = np.isnan(readings.values)
    if (halves := np.flatnonzero(is_gap[:, 0] != is_gap[:, 1])).size:
        raise log.error("one of the two values is missing.", int(readings.lines[halves[0]]))
    intensity, values = readings.values[~is_gap[:, 0]].T
    if _is_in_percent(often, kind):
        values = values / 100
    collector = CurveCollector()
    collector.add(HazardCurve(measure, intensity * unit.size, _rates(values, kind, years)))
    return collector.contents()


def _intensity_column(log: Log, options: ReadOptions) -> Channel:
    """Without titles, the first column is taken only if it spans fewer decades, as intensities do."""
    if options.intensity is not None:
        return log.channel(options.intensity, "--intensity")
    for is_intensity in (
        lambda one: one.unit and one.unit.dimension in UNIT_DIMENSIONS["unit"],
        lambda one: not EXCEEDANCE.is_in(one.name),
        _stated_measure,
    ):
        if len(found := list(filter(is_intensity, log.channels))) == 1:
            return found[0]
    positive = [column[column > 0] for column in log.read(log.channels).values.T]
    spans = [np.ptp(np.log(column)) if len(column) else 0.0 for column in positive]
    if spans[0] > spans[1]:
        raise ask_for("the first column looks like the rates", ["--intensity COLUMN"], log.listing())
    return log.channels[0]


def _is_in_percent(channel: Channel, kind: Exceedance | None) -> bool:
    """A fractile or a damping ratio in the title says nothing of the values' unit."""
    title = _QUALIFIER.sub(" ", channel.title)
    if not (re.search(_PERCENT, title, re.IGNORECASE) or (channel.unit and channel.unit.name == "%")):
        return False
    if kind is Exceedance.RETURN_PERIOD or re.search(rf"\d[\s_]*{_PERCENT}", title, re.IGNORECASE):
        raise InputError(f'it is not clear whether {describe(channel)} is in percent. Write "(%)", or leave it out.')
    return True


def _rates(values: Floats, kind: Exceedance | None, years: float | None) -> Floats:
    if kind is Exceedance.PROBABILITY and years:
        return annual_rates(values, years)
    if kind is Exceedance.RETURN_PERIOD:
        if (values < 1e-9).any():
            raise InputError("a return period must be above 0.")
        return 1 / values
    return values


def _stated_measure(channel: Channel) -> IntensityMeasure | None:
    found = re.search(
        r"(?i)pg[av]|(?:avg|p)?sa\s*(?:\([^)]*\d[^)]*\)|[0-9]+p[0-9]+)",
        re.sub(r"(?<!\d)_|_(?!\d)", "", unicodedata.normalize("NFKC", channel.title)),
    )
    return find_intensity_measure(found[0]) if found else None


def _stated_exceedance(channel: Channel) -> tuple[Exceedance | None, float | None]:
    name = plain_name(channel.title)
    if "return period" in name:
        return Exceedance.RETURN_PERIOD, None
    stated = re.search(r"(?i)(?<![\d.,])([0-9]{1,5})[ _-]?y", channel.title)
    years = float(stated[1]) if stated else None
    if re.search(r"probab|\ba?poe\b", name):
        return Exceedance.PROBABILITY, years or (1.0 if re.search("annual|apoe", name) else None)
    return (Exceedance.RATE if re.search(r"\brate\b|frequency|\bm?afe?\b|lambda|λ", name) else None), years
