"""Published drift formulas, against which the calibrated models are judged."""

from collections.abc import Mapping
from functools import lru_cache

from colfrag.analysis.columns.fibre_laws import unsupported_length_in_bars
from colfrag.analysis.columns.nominal_strength import nominal_moment_knm
from colfrag.analysis.columns.shear import axial_failure_drift, shear_failure_drift
from colfrag.domain.column import Column
from colfrag.domain.limit_states import LimitState

BASELINE_NAMES = {
    LimitState.COVER_CRUSHING: "berry_eberhard",
    LimitState.BAR_BUCKLING: "berry_eberhard",
    LimitState.AXIAL_FAILURE: "elwood_moehle",
    LimitState.FAILURE: "elwood_moehle",
}


def spalling_onset_drift(column: Column) -> float:
    """Berry and Eberhard."""
    return 0.016 * (1 - column.axial_load_ratio) * (1 + column.length_mm / (10 * column.section.depth_mm))


def bar_buckling_drift(column: Column) -> float:
    """Berry and Eberhard."""
    section, restraint = column.section, 0.0
    if section.ties and unsupported_length_in_bars(section) <= 6:
        effective_ratio = section.transverse_ratio * section.ties.yield_mpa / section.concrete_strength_mpa
        restraint = (
            (150 if section.has_round_core else 40) * effective_ratio * section.bar.diameter_mm / section.depth_mm
        )
    return 3.25 / 1.6 * (1 + restraint) * spalling_onset_drift(column)


@lru_cache(maxsize=10_000)
def baseline_displacements_mm(column: Column) -> Mapping[LimitState, float]:
    """Return what the formulas give, where that is positive. Shear failure stands for `failure`."""
    shear_n = 1e6 * (nominal_moment_knm(column.section, column.axial_load_kn) or 0) / column.length_mm
    drifts = {
        LimitState.COVER_CRUSHING: spalling_onset_drift(column),
        LimitState.BAR_BUCKLING: bar_buckling_drift(column),
        LimitState.AXIAL_FAILURE: axial_failure_drift(column),
        LimitState.FAILURE: shear_failure_drift(column, shear_n),
    }
    return {state: drift * column.measured_length_mm for state, drift in drifts.items() if drift > 0}
