"""What a PEER record says, whether it came as HTML or as XML."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from colfrag.domain.column import Shape
from colfrag.domain.errors import InputError
from colfrag.domain.sources import Statement
from colfrag.ingest.delimited import at_line
from colfrag.ingest.numerals import decimal_mark
from colfrag.ingest.peer_fields import peer_values
from colfrag.ingest.text import quoted
from colfrag.ingest.values import NUMERIC_PROPERTIES, parse_value

_P_DELTA_WORDS = {
    "feff": "1",
    "shear provided": "2",
    "decreases v": "3",
    "increases v": "4",
    "not defined": "",
}
_UNITS = {"mm": "mm", "mpa": "MPa", "kn": "kN"}


@dataclass(frozen=True)
class Field:
    text: str
    unit: str | None
    line: int | None


def record_statement(specimen_id: str | None, fields: Mapping[str, Field], link: str | None) -> Statement:
    """Return the statement of a record whose fields are keyed by property name, plus `type`."""
    texts = {name: " ".join(field.text.split()) for name, field in fields.items()}
    if texts.pop("type", "").lower() == Shape.RECTANGULAR:
        texts["shape"] = Shape.RECTANGULAR
    wording = texts.get("p_delta_case", "")
    case = next((case for words, case in _P_DELTA_WORDS.items() if words in wording.lower()), None)
    texts["p_delta_case"] = case or ""
    doubts = (f"the P-delta case {quoted(wording)} was not understood",) if wording and case is None else ()

    numbers = {name: fields[name] for name in texts if name in NUMERIC_PROPERTIES and name != "p_delta_case"}
    mark = decimal_mark(((fields[name].line or 0, texts[name]) for name in numbers), "", groups_thousands=True)
    for name, field in numbers.items():
        with at_line(field.line or 0):
            expected = _UNITS.get(name.rpartition("_")[2])
            if field.unit and expected and field.unit.lower() != expected.lower():
                raise InputError(f"{name} is in {quoted(field.unit)}, but PEER records are in {expected}.")
            if expected:
                parse_value(name, texts[name], mark)  # Here a bad number still has its line.
    file_name = PurePosixPath(re.split(r"[?#]", link.strip())[0]).name if link else None
    return Statement(specimen_id, peer_values(texts, mark), history_link=file_name, doubts=doubts)
