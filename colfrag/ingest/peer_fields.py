"""Conventions that the PEER tables and record pages share."""

from collections.abc import Mapping

from colfrag.domain.column import Shape
from colfrag.domain.properties import Value
from colfrag.ingest.numerals import DecimalMark
from colfrag.ingest.values import decode_choice, is_blank, parse_value, require_essentials

_CODES: dict[str, dict[str, str]] = {
    "shape": {
        "C": Shape.CIRCULAR,
        "O": Shape.OCTAGONAL,
        "S": Shape.SQUARE,
        **{shape.value: shape for shape in Shape},
    },
    "failure_mode": {
        "1": "flexure",
        "2": "shear",
        "3": "flexure_shear",
        "Flexure": "flexure",
        "Shear": "shear",
        "Flexure-Shear": "flexure_shear",
    },
    "configuration": {
        "C": "cantilever",
        "DC": "double_curvature",
        "DE": "double_ended",
        "CFB": "flexible_base",
        "HH": "hammerhead",
        "Cantilever": "cantilever",
        "Double Cantilever": "double_curvature",
        "Double Curvature": "double_curvature",
        "Double Ended": "double_ended",
        "Cantilever with Flexible Base": "flexible_base",
        "Cantilever with Hammer Head": "hammerhead",
    },
}


def peer_values(texts: Mapping[str, str], mark: DecimalMark) -> dict[str, Value]:
    """Turn PEER's texts, keyed by property name, into the values that they report.

    For a spiral column PEER gives the transverse ratio in percent, and the cover to the middle of the
    spiral. A cover of 0 means that none was reported.
    """
    is_spiral = texts.get("shape") != Shape.RECTANGULAR
    values: dict[str, Value] = {}
    for name, text in texts.items():
        if name in _CODES and not is_blank(text):
            values[name] = decode_choice(name, text, _CODES[name])
            continue
        in_percent = is_spiral and name == "reported_transverse_ratio"
        value = parse_value(name, text, mark, scale=0.01 if in_percent else 1.0)
        if value is not None and not (value == 0 and name in ("cover_mm", "side_cover_mm")):
            values[name] = value
    if is_spiral and "cover_mm" in values:
        clear = float(values["cover_mm"]) - float(values.get("tie_diameter_mm", 0)) / 2
        values["cover_mm"] = round(max(clear, 0.0), 6)
    require_essentials(values)
    return values
