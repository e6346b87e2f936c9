"""SI or US units. A title ends with its unit, and a title and its numbers are converted together."""

import re

import streamlit as st

from colfrag.dashboard import address
from colfrag.domain.units import size_of

_INCH, _KIP, _FOOT_M = size_of("in"), size_of("kip"), size_of("ft") / size_of("m")
#: Each US unit, with its size in the SI one.
_US = {
    "mm": ("in", _INCH),
    "mm\u00b2": ("in\u00b2", _INCH**2),
    "m": ("ft", _FOOT_M),
    "kN": ("kip", _KIP),
    "kN m": ("kip ft", _KIP * _FOOT_M),
    "kN m\u00b2": ("kip ft\u00b2", _KIP * _FOOT_M**2),
    "kN/mm": ("kip/in", _KIP / _INCH),
    "MPa": ("ksi", size_of("ksi")),
    "1/m": ("1/in", size_of("m") / _INCH),
    "cm/s": ("in/s", size_of("in/s")),
    "m/s": ("ft/s", _FOOT_M),
    "t": ("kip s\u00b2/in", _KIP / _INCH * size_of("m")),
}
_SYSTEMS = ("SI", "US")
_UNIT = re.compile(r"(.*) \(([^()]*)\)", re.DOTALL)


def choose_units() -> None:
    """The choice lasts from page to page, although the address does not."""
    if "units" not in st.query_params and is_us():
        address.keep("units", ["US"])
    st.session_state["is_us"] = address.section(_SYSTEMS, "units") == "US"


def is_us() -> bool:
    return bool(st.session_state.get("is_us"))


def converted(title: str) -> tuple[str, float]:
    """Return the title in the viewer's units, and the factor on its numbers."""
    found = _UNIT.fullmatch(title)
    if not (found and found[2] in _US and is_us()):
        return title, 1.0
    unit, size = _US[found[2]]
    return f"{found[1]} ({unit})", 1 / size
