"""The properties that a file may state of a specimen, with the values that each may take."""

from dataclasses import dataclass

from colfrag.domain.column import FailureMode, Shape
from colfrag.domain.limit_states import REPORTED_STATES

Value = float | int | str


@dataclass(frozen=True)
class Number:
    """A range wide enough for any test, and narrow enough to catch a wrong unit or decimal mark."""

    least: float
    most: float
    whole: bool = False
    zero_is_unreported: bool = False


@dataclass(frozen=True)
class Text:
    """Free text, or one of `choices`. In free text, a word such as n/a is kept unless `has_words_for_none`."""

    choices: tuple[str, ...] = ()
    has_words_for_none: bool = False


_SIZE = Number(20, 20_000)
_LENGTH = Number(20, 100_000)
_OFFSET = Number(0, 100_000)
_COVER = Number(0, 500)
_DIAMETER = Number(1, 100, zero_is_unreported=True)
_STEEL = Number(100, 3000, zero_is_unreported=True)
_RATIO = Number(0, 0.2, zero_is_unreported=True)
_DRIFT = Number(0, 0.4, zero_is_unreported=True)
_LEGS = Number(1, 50, zero_is_unreported=True)

DAMAGE_PROPERTIES = {f"{state}_mm": state for state in REPORTED_STATES}

PROPERTIES: dict[str, Number | Text] = {
    "name": Text(),
    "series": Text(has_words_for_none=True),
    "reference": Text(),
    "comments": Text(),
    "shape": Text(tuple(Shape)),
    "failure_mode": Text(tuple(FailureMode)),
    "configuration": Text(("cantilever", "double_curvature", "double_ended", "flexible_base", "hammerhead")),
    "depth_mm": _SIZE,
    "width_mm": _SIZE,
    "length_mm": _LENGTH,
    "measured_length_mm": Number(20, 100_000, zero_is_unreported=True),
    "splice_length_mm": _OFFSET,
    "cover_mm": _COVER,
    "side_cover_mm": _COVER,
    "concrete_strength_mpa": Number(3, 300, zero_is_unreported=True),
    "axial_load_kn": Number(-1e5, 1e6),
    "p_delta_case": Number(1, 4, whole=True),
    "top_length_mm": _OFFSET,
    "bottom_length_mm": _OFFSET,
    "bar_count": Number(4, 1000, whole=True, zero_is_unreported=True),
    "bar_diameter_mm": _DIAMETER,
    "bar_yield_mpa": _STEEL,
    "bar_ultimate_mpa": _STEEL,
    "intermediate_bar_diameter_mm": _DIAMETER,
    "intermediate_bar_yield_mpa": _STEEL,
    "intermediate_bar_ultimate_mpa": _STEEL,
    "face_bars": Number(0, 200, whole=True),
    "side_bars": Number(0, 200, whole=True),
    "tie_layout": Text(),
    "tie_diameter_mm": _DIAMETER,
    "tie_spacing_mm": Number(5, 5000, zero_is_unreported=True),
    "tie_yield_mpa": _STEEL,
    "tie_ultimate_mpa": _STEEL,
    "tie_legs_along_load": _LEGS,
    "tie_legs_across_load": _LEGS,
    "shear_legs": _LEGS,
    "reported_longitudinal_ratio": _RATIO,
    "reported_transverse_ratio": _RATIO,
    "reported_peak_force_kn": Number(0, 1e6, zero_is_unreported=True),
    "reported_drift_at_peak": _DRIFT,
    "reported_drift_at_80_percent": _DRIFT,
    "reported_drift_at_25_percent": _DRIFT,
    "reported_drift_at_axial_failure": _DRIFT,
    "history_file": Text(has_words_for_none=True),
    **dict.fromkeys(DAMAGE_PROPERTIES, Number(0, 20_000, zero_is_unreported=True)),
}

#: Without these a row or record describes no test.
ESSENTIAL_PROPERTIES = ("shape", "depth_mm", "length_mm", "axial_load_kn")
_OF_TESTS_ONLY = {
    *DAMAGE_PROPERTIES,
    "series",
    "failure_mode",
    "configuration",
    "history_file",
    "p_delta_case",
    "top_length_mm",
    "bottom_length_mm",
    *(name for name in PROPERTIES if name.startswith("reported_")),
}
#: Those of a column that was never tested.
COLUMN_KEYS = tuple(name for name in PROPERTIES if name not in _OF_TESTS_ONLY)
