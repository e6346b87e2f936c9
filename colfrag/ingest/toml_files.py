"""The short TOML files that describe a column or a model."""

import difflib
import logging
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from colfrag.domain.column import Column, Shape
from colfrag.domain.errors import AnalysisError, InputError
from colfrag.domain.models import BUILT_IN_MODELS, DEFAULT_MODEL, Model, ModelSettings
from colfrag.domain.properties import COLUMN_KEYS
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import FileKind, LoadedFile
from colfrag.domain.specimen import IssueKind
from colfrag.ingest import completion
from colfrag.ingest.delimited import at_line
from colfrag.ingest.merge import Draft
from colfrag.ingest.text import decode, file_bytes, line_at, naming, quoted
from colfrag.ingest.values import NUMERIC_PROPERTIES, parse_value, require_essentials


def read_column(path: Path) -> tuple[str, Column, list[str]]:
    """Return the column's name, the column, and what had to be assumed."""
    with naming(path):
        text, entries = load_toml(path)
        return describe_column(path, text, entries)


def describe_column(path: Path, text: str, entries: Mapping[str, Any]) -> tuple[str, Column, list[str]]:
    """As `read_column`, for entries that stand somewhere in the file's text."""
    draft = Draft("", LoadedFile(0, path, FileKind.PROPERTY_TABLE, (), None, None))
    for key, value, line in _located(text, entries, COLUMN_KEYS):
        with at_line(line):
            _require_type(key, value, float if key in NUMERIC_PROPERTIES else str)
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


def read_model(path: Path) -> Model:
    heading = {"name": path.stem, "description": "", "base": DEFAULT_MODEL.name}
    changes: dict[str, Any] = {}
    with naming(path):
        text, entries = load_toml(path)
        base = str(entries.get("base", heading["base"])).strip()
        if base not in BUILT_IN_MODELS:
            raise InputError(f"base {quoted(base)} is none of {', '.join(BUILT_IN_MODELS)}.")
        kinds = {field.name: field for field in fields(BUILT_IN_MODELS[base].settings)}
        for key, value, line in _located(text, entries, [*heading, *kinds]):
            with at_line(line):
                _require_type(key, value, str if key in heading else type(kinds[key].default))
                if key in heading:
                    heading[key] = value.strip()
                elif bounds := kinds[key].metadata.get("range"):
                    if not bounds[0] <= value <= bounds[1]:
                        raise InputError(f"{key} must lie between {bounds[0]:g} and {bounds[1]:g}.")
                    changes[key] = float(value)
                else:
                    changes[key] = value
        if not heading["name"] or heading["name"] in BUILT_IN_MODELS:
            raise InputError("the model needs a name of its own: set `name`.")
        settings = replace(BUILT_IN_MODELS[base].settings, **changes)
        lacks_shear = isinstance(settings, ModelSettings) and not settings.shear_failure
        if lacks_shear and (changes.get("axial_failure") or "shear_strength_factor" in changes):
            raise InputError("axial_failure and shear_strength_factor do nothing unless shear_failure = true.")
    description = heading["description"] or f"A variant of {base}."
    return Model(heading["name"], description, settings)


def load_toml(path: Path) -> tuple[str, dict[str, Any]]:
    decoded = decode(file_bytes(path))
    try:
        entries = tomllib.loads(decoded.text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}.") from error
    if decoded.assumed_encoding and not str(entries).isascii():
        advice = "%s was read as %s: if names look wrong, save it as UTF-8."
        logging.getLogger("colfrag").warning(advice, path, decoded.assumed_encoding)
    return decoded.text, entries


def path_in(file: Path, name: str) -> Path:
    """Return a path as seen from the file that names it."""
    return file.parent / Path(name.replace("\\", "/")).expanduser()


def read_options_in(table: Mapping[str, Any]) -> ReadOptions:
    if unknown := table.keys() - {field.name for field in fields(ReadOptions)}:
        raise InputError(f"{quoted(min(unknown))} is no reading option.")
    try:
        return TypeAdapter(ReadOptions).validate_python(table)
    except ValidationError as error:
        raise InputError(f"{error.errors()[0]['loc'][0]}: {error.errors()[0]['msg'].lower()}.") from error


def _located(text: str, entries: Mapping[str, Any], known: Collection[str]) -> Iterator[tuple[str, Any, int]]:
    """Yield each key with its value and line."""
    for key, value in entries.items():
        place = re.search(rf"^[ \t\[\"']*{re.escape(key)}\b", text, re.MULTILINE)
        line = line_at(text, place.start()) if place else 0
        if key not in known:
            nearest = difflib.get_close_matches(key, known, n=1, cutoff=0.4)
            hint = f' The nearest key is "{nearest[0]}".' if nearest else ""
            raise InputError(f"{quoted(key)} is not known.{hint}", line=line)
        yield key, value, line


def _require_type(key: str, value: object, kind: type) -> None:
    if type(value) is not kind and not (kind is float and type(value) is int):
        wanted = {float: "a number without quotes or a unit", str: "text in quotes", bool: "true or false"}[kind]
        raise InputError(f"{key} must be {wanted}.")
