"""Users' text on a page, and the names that pages give to things."""

import html
import re

import pandas as pd


def as_text(text: str) -> str:
    """Return Markdown that shows `text` as it is, with no formatting, link, image or emoji."""
    # An invisible joiner keeps addresses from becoming links by themselves.
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", re.sub(r"([:@]|www)", "\\1\u2060", " ".join(text.split())))


def as_label(text: str) -> str:
    """Return a label for a Plotly figure, which would otherwise read HTML."""
    return html.escape(text, quote=False)


def spoken(name: str) -> str:
    """Turn cover_crushing into Cover crushing."""
    return name.replace("_", " ").capitalize()


def figure(value: float | None, unit: str = "") -> str:
    """Return a number to three significant digits, or a dash."""
    if value is None or pd.isna(value):
        return "\u2013"
    return f"{value:,.0f} {unit}" if abs(value) >= 1000 else f"{value:.3g} {unit}"
