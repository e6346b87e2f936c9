"""The limit on nesting, checked before XML or HTML becomes a tree."""

import re

from colfrag.ingest import limits
from colfrag.ingest.text import line_at

_TAG = re.compile(r"<(/?)([A-Za-z_][^\s<>/]*+)[^<>]*+>")
_NEVER_CLOSED = frozenset(("br", "hr", "img", "meta", "link", "input"))


def check_nesting(text: str, *, is_html: bool) -> None:
    opened: list[str] = []
    for tag in _TAG.finditer(text):
        name = tag[2].lower()
        if tag[1]:
            if name in opened:
                del opened[len(opened) - 1 - opened[::-1].index(name) :]
        elif not (is_html and name in _NEVER_CLOSED) and not tag[0].endswith("/>"):
            opened.append(name)
            if len(opened) > limits.NESTING.most:
                limits.NESTING.check(len(opened), line_at(text, tag.start()))
