"""Users' text on a page."""

import html
import re


def as_text(text: str) -> str:
    """Return Markdown that shows `text` as it is, with no formatting, link, image or emoji."""
    # An invisible joiner keeps addresses from becoming links, and dashes from becoming arrows.
    joined = re.sub(r"([:@<>-]|www)", "\\1\u2060", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def as_list(texts: list[str]) -> str:
    return "\n".join(f"- {as_text(text)}" for text in texts)


def as_label(text: str) -> str:
    """Return a label for a Plotly figure, which would otherwise read HTML, mathematics and its own templates."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def from_label(label: str) -> str:
    return html.unescape(label)
