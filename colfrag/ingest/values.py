"""A cell's text to a checked property value, and specimen ids."""

import re
from collections.abc import Iterable, Mapping

from colfrag.domain.column import Shape
from colfrag.domain.errors import InputError
from colfrag.domain.properties import ESSENTIAL_PROPERTIES, PROPERTIES, Number, Text, Value
from colfrag.domain.sources import Statement
from colfrag.ingest.numerals import DecimalMark, parse_number
from colfrag.ingest.text import quoted

_BLANKS = {"", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "null"}

NUMERIC_PROPERTIES = frozenset(name for name, kind in PROPERTIES.items() if isinstance(kind, Number))


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def parse_value(name: str, text: str, mark: DecimalMark, scale: float = 1.0) -> Value | None:
    """Return the value of property `name`, or None where the cell says that it was not reported."""
    kind = PROPERTIES[name]
    if isinstance(kind, Text) and not kind.choices:
        return None if kind.has_words_for_none and is_blank(text) else text or None
    if is_blank(text):
        return None
    if isinstance(kind, Text):
        return decode_choice(name, text, {choice: choice for choice in kind.choices})
    value = float(f"{scale * parse_number(text, mark, name):.12g}")
    if value == 0 and kind.zero_is_unreported:
        return None
    if not kind.least <= value <= kind.most:
        raise InputError(
            f"{name} {quoted(text)} lies outside {kind.least / scale:g} to {kind.most / scale:g}. "
            "Check its unit and decimal mark."
        )
    if kind.whole and not value.is_integer():
        raise InputError(f"{name} {quoted(text)} is not a whole number.")
    return int(value) if kind.whole else value


def decode_choice(name: str, text: str, choices: Mapping[str, str]) -> str:
    """Return what a code stands for, whatever its case and word separators."""

    def plain(code: str) -> str:
        return re.sub(r"[\s_-]+", " ", re.sub(r"(?<=\d)[.,]0+$", "", code.lower()))

    for code, meaning in choices.items():
        if plain(code) == plain(text):
            return str(meaning)
    raise InputError(f"{name} {quoted(text)} is none of {', '.join(choices)}.")


def peer_id(text: str) -> str:
    number = re.fullmatch(r"(?:peer:)?0*([1-9][0-9]{0,8})(?:[.,]0{1,2})?", text, re.IGNORECASE)
    if not number:
        raise InputError(f"the PEER id {quoted(text)} is not a positive whole number.")
    return f"peer:{number[1]}"


def specimen_id(text: str) -> str:
    """Return `source:label`. A bare label belongs to the source `user`."""
    source, label = (part.strip() for part in text.split(":", 1)) if ":" in text else ("user", text)
    if not source or not label:
        raise InputError(f'the specimen id {quoted(text)} should read like "C1" or "mylab:C1".')
    return peer_id(label) if source.lower() == "peer" else f"{source.lower()}:{label}"


def require_essentials(values: Mapping[str, Value | None]) -> None:
    needed = [*ESSENTIAL_PROPERTIES, *(["width_mm"] if values.get("shape") == Shape.RECTANGULAR else [])]
    if missing := [name for name in needed if values.get(name) is None]:
        raise InputError(f"no value is given for {', '.join(missing)}.")


def one_row_a_specimen(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    first: dict[str | None, Statement] = {}
    for statement in statements:
        earlier = first.setdefault(statement.specimen_id, statement)
        if earlier.values != statement.values:
            raise InputError(f"{statement.specimen_id} has other values on line {earlier.line}.", line=statement.line)
    return tuple(first.values())
