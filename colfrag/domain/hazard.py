"""How often each intensity of shaking is exceeded at a site."""

import re
from dataclasses import dataclass

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError


@dataclass(frozen=True)
class IntensityMeasure:
    """PGA, PGV, or SA or AvgSA at a period. PGV is in cm/s and the others are in g."""

    kind: str
    period_s: float | None = None

    def __str__(self) -> str:
        return self.kind if self.period_s is None else f"{self.kind}({self.period_s:g})"

    @property
    def unit(self) -> str:
        return "cm/s" if self.kind == "PGV" else "g"


def find_intensity_measure(text: str) -> IntensityMeasure | None:
    """Understand PGA, PGV, SA(0.5), Sa(T=0.5 s), SA_0_5, the USGS's SA0P5, and AvgSA with or without a period."""
    plain = re.sub(r"[\s_]", "", re.sub(r"(?<=\d)[\s_]+(?=\d)", ".", text.upper()))
    if plain in ("PGA", "PGV"):
        return IntensityMeasure(plain)
    if plain == "AVGSA":
        return IntensityMeasure("AvgSA")
    found = re.fullmatch(r"(AVG|P)?SA\(?(?:T1?=)?([1-9]?[0-9](?:[.,P][0-9]{1,9})?|\.[0-9]{1,9})(?:S|SEC)?\)?", plain)
    if not found:
        return None
    period = float(re.sub("[,P]", ".", found[2]))
    if found[1] == "AVG":
        return IntensityMeasure("AvgSA", period) if period else None
    return IntensityMeasure("SA", period) if period else IntensityMeasure("PGA")


def intensity_measure(text: str) -> IntensityMeasure:
    if measure := find_intensity_measure(text):
        return measure
    raise InputError(f'the intensity measure "{text[:60]}" should read like PGA, PGV, SA(0.5) or AvgSA(0.5).')


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The intensities rise, and their annual rates of exceedance never do. The last rates may be 0."""

    measure: IntensityMeasure
    intensity: Floats
    annual_rate: Floats
    longitude: float | None = None
    latitude: float | None = None
