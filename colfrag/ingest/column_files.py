"""A column as a TOML file, or as a table in a study's or a frame's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from colfrag.domain.column import Column, Shape
from colfrag.domain.errors import AnalysisError, InputError
from colfrag.domain.properties import COLUMN_KEYS
from colfrag.domain.sources import FileKind, LoadedFile
from colfrag.domain.specimen import IssueKind
from colfrag.ingest import completion
from colfrag.ingest.delimited import at_line
from colfrag.ingest.merge import Draft
from colfrag.ingest.text import naming
from colfrag.ingest.toml_files import load_toml, located, require_type
from colfrag.ingest.values import NUMERIC_PROPERTIES, parse_value, require_essentials


def read_column(path: Path) -> tuple[str, Column, list[str]]:
    """Return the column's name, the column, and what had to be assumed."""
    with naming(path):
        text, entries = load_toml(path)
        return describe_column(path, text, entries)


def describe_column(path: Path, text: str, entries: Mapping[str, Any]) -> tuple[str, Column, list[str]]:
    """As `read_column`, for entries that stand somewhere in the file's text."""
    draft = Draft("", LoadedFile(0, path, FileKind.PROPERTY_TABLE, (), None, None))
    for key, value, line in located(text, entries, COLUMN_KEYS):
        with at_line(line):
            require_type(key, value, float if key in NUMERIC_PROPERTIES else str)
            if (parsed := parse_value(key, str(value).strip(), ".")) is not None:
                draft.values[key] = parsed
    require_essentials(draft.values)
    try:
        column = completion.column(draft, draft.number("measured_length_mm") or float(draft.values["length_mm"]))
    except AnalysisError as error:
        raise InputError(f"{error}.") from error
    if column.section.shape is Shape.SQUARE:
        draft.note(IssueKind.ASSUMED, "shape", 'a "square" column has a spiral; with ties, write "rectangular"')
    notes = [issue.detail for issue in draft.issues]
    return str(draft.values.get("name", path.stem)), column, notes
