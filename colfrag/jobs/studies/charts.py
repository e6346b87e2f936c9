"""A study's figures as plain descriptions, which any library can draw."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from colfrag.domain.response import RunStatus

Tables = Mapping[str, Sequence[Mapping[str, Any]]]

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
GREY, BLUE, VERMILION, BLACK = "#9a9a9a", "#0072B2", "#D55E00", "#000000"
_STATE_STYLES: dict[str, tuple[str, "Style"]] = {
    "yield": ("#56B4E9", "solid"),
    "cover_crushing": ("#009E73", "solid"),
    "cover_spalling": ("#E69F00", "solid"),
    "bar_buckling": ("#CC79A7", "dashed"),
    "bar_fracture": ("#CC79A7", "dotted"),
    "tie_fracture": (BLUE, "dotted"),
    "axial_failure": (BLUE, "dashed"),
    "failure": (VERMILION, "solid"),
    "collapse": (BLACK, "solid"),
}
_LEAST_RATE = 1e-7

Style = Literal["solid", "dashed", "dotted", "thin", "crosses"]


@dataclass(frozen=True)
class Line:
    """Lines with the same label share one entry in the legend."""

    x: ArrayLike
    y: ArrayLike
    label: str
    colour: str
    style: Style = "solid"


@dataclass(frozen=True)
class Axis:
    label: str
    is_logarithmic: bool = False
    least: float | None = None
    most: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x: Axis
    y: Axis
    lines: Sequence[Line]


def spoken(name: str) -> str:
    return name.replace("_", " ").capitalize()


def study_charts(tables: Tables) -> list[Chart]:
    study = tables["studies"][0]
    measure = f"{study['intensity_measure']} ({study['unit']})"
    return [
        _pushover(tables),
        *_spectra(tables),
        _hazard(tables, measure),
        _ida(tables, measure),
        _fragilities(tables, measure),
        *_drift_hazards(tables),
    ]


def _state_line(state: str, x: ArrayLike, y: ArrayLike) -> Line:
    return Line(x, y, spoken(state), *_STATE_STYLES[state])


def _pushover(tables: Tables) -> Chart:
    [push], limit = tables["study_pushovers"], 100 * tables["studies"][0]["collapse_drift"]
    top = 1.1 * push["shear_kn"].max()
    lines = [Line(100 * push["drift"], push["shear_kn"], "Push", GREY)]
    lines += [
        _state_line(row["limit_state"], [100 * row["median_drift"]] * 2, [0, top])
        for row in tables["damage_rates"]
        if row["median_drift"]
    ]
    caption = "A monotonic push with P-delta, and the calibrated median drift of each state."
    return Chart(
        "Capacity", caption, Axis("Drift (%)", False, 0, limit), Axis("Lateral force (kN)", False, 0, top), lines
    )


def _spectra(tables: Tables) -> Iterator[Chart]:
    study = tables["studies"][0]
    name = "Synthetic motions" if study["has_synthetic_motions"] else "Records"
    for ductility in sorted({row["ductility"] for row in tables["study_spectra"]}):
        rows = [row for row in tables["study_spectra"] if row["ductility"] == ductility]
        own, periods = [row["sa_g"] for row in rows if row["motion"]], rows[0]["period_s"]
        lines = [Line(periods, values, name, GREY, "thin") for values in own]
        lines.append(Line(periods, np.exp(np.log(own).mean(axis=0)), "Geometric mean", BLUE))
        lines += [Line(periods, row["sa_g"], "Target", VERMILION, "dashed") for row in rows if not row["motion"]]
        lines.append(Line([study["period_s"]] * 2, [0, np.max(own)], "Period of the structure", BLACK, "dotted"))
        yield Chart(
            "Elastic spectra" if ductility == 1 else f"Spectra at a ductility of {ductility:g}",
            "At 5% damping. Records that were chosen by a target are scaled to it.",
            Axis("Period (s)", True, periods[0], periods[-1]),
            Axis("Sa (g)" if ductility == 1 else "Yield strength / weight", False, 0),
            lines,
        )


def _hazard(tables: Tables, measure: str) -> Chart:
    [row], study = tables["study_hazard"], tables["studies"][0]
    levels, rates = row["intensity"], row["annual_rate"]
    lines = [
        Line(levels, rates, "Annual rate", BLUE),
        Line(levels, -row["derivative"], f"Its derivative (per {study['unit']})", VERMILION),
    ]
    caption = "The site's hazard curve, and the size of its derivative."
    if "power_law_rate" in row:
        lines.append(Line(levels, row["power_law_rate"], "Power law", BLUE, "dashed"))
        lines.append(Line(levels, -row["power_law_derivative"], "Power law's derivative", VERMILION, "dashed"))
        caption += f" The power law has k0 = {study['power_law_k0']:.3g} and k = {study['power_law_k']:.3g}."
    last = levels[min(np.searchsorted(-rates, -_LEAST_RATE), len(levels) - 1)]
    y = Axis("Annual rate of exceedance", True, max(rates[-1] / 10, min(_LEAST_RATE, rates[0] / 1e3)), 100 * rates[0])
    return Chart("Hazard", caption, Axis(measure, True, levels[0], max(last, levels[1])), y, lines)


def _ida(tables: Tables, measure: str) -> Chart:
    limit = 100 * tables["studies"][0]["collapse_drift"]
    lines = []
    for motion in tables["study_motions"]:
        collapse = motion["collapse_intensity"]
        runs = [run for run in tables["ida_runs"] if run["motion"] == motion["motion"]]
        points = [(0.0, 0.0)] + [
            (100 * run["peak_drift"], run["intensity"])
            for run in runs
            if run["status"] == RunStatus.COMPLETE and run["intensity"] < (collapse or np.inf)
        ]
        x, y = np.array([*points, *([(limit, collapse)] if collapse else [])]).T
        lines.append(Line(x, y, "Motions", GREY, "thin"))
        if failed := [run["intensity"] for run in runs if run["status"] == RunStatus.FAILED]:
            lines.append(Line(np.interp(failed, y, x), failed, "Did not converge", VERMILION, "crosses"))
    styles: tuple[Style, ...] = ("dashed", "solid", "dotted")
    for row, style in zip(tables["ida_fractiles"], styles, strict=True):
        end = [(limit, row["flatline_intensity"])] if row["flatline_intensity"] else []
        x, y = np.array([*zip(100 * row["peak_drift"], row["intensity"], strict=True), *end]).T
        lines.append(Line(x, y, f"{row['fractile']:.0%} fractile", BLUE, style))
    caption = "A line that runs to the right edge has collapsed. The fractiles are of drift given intensity."
    return Chart(
        "Incremental dynamic analysis", caption, Axis("Peak drift (%)", False, 0, limit), Axis(measure, False, 0), lines
    )


def _fragilities(tables: Tables, measure: str) -> Chart:
    rows = tables["study_fragility_curves"]
    lines = [_state_line(row["limit_state"], row["intensity"], row["probability"]) for row in rows]
    levels = rows[-1]["intensity"]
    last = levels[min(np.searchsorted(rows[-1]["probability"], 0.99), len(levels) - 1)]
    caption = "They hold the scatter of both the motions and the calibrated capacities."
    return Chart(
        "Fragilities", caption, Axis(measure, False, 0, last), Axis("Probability of the state", False, 0, 1.01), lines
    )


def _drift_hazards(tables: Tables) -> Iterator[Chart]:
    [demand] = tables["demand_hazard"]
    drift = 100 * demand["drift"]
    x, rates = Axis("Peak drift (%)", True, 0.05, drift[-1]), demand["annual_rate"]
    top = 2 * max(float(np.interp(0.05, drift, rates)), 1e-12)
    y = Axis("Annual rate of exceedance", True, max(rates[-1] / 3, top / 1e7), top)
    own = Line(drift, rates, "Demand", GREY)
    caption = "How often each drift is exceeded. The curve levels out at the rate of collapse."
    yield Chart("Demand hazard", caption, x, y, [own])
    lines = [_state_line(row["limit_state"], drift, row["annual_rate"]) for row in tables["damage_hazard"]]
    caption = "How often each state is reached in motions that exceed the drift. On the left each has its whole rate."
    yield Chart("Damage hazard", caption, x, y, [own, *lines])
