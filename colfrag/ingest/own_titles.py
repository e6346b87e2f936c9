"""The titles of a user's table as property names. A title, or a row under it, may give another unit."""

from dataclasses import replace

from colfrag.domain.errors import InputError
from colfrag.domain.properties import PROPERTIES
from colfrag.domain.units import Dimension, Unit, find_unit
from colfrag.ingest.delimited import Row, Table
from colfrag.ingest.text import quoted
from colfrag.ingest.titles import split_title
from colfrag.ingest.values import NUMERIC_PROPERTIES, is_blank

_SUFFIXES = {Dimension.LENGTH: "_mm", Dimension.FORCE: "_kn", Dimension.STRESS: "_mpa", Dimension.RATIO: ""}


def with_property_names(table: Table) -> tuple[Table, dict[str, float]]:
    """Return the table under property names, and the size of each column's unit where that is not colfrag's."""
    units = _unit_row(table)
    names: dict[str, str] = {}
    sizes = {}
    for title in table.titles:
        name, size = _property(title, units.get(title), table.title_line)
        if name in names.values():
            raise InputError(f"two columns give {name}.", line=table.title_line)
        names[title], sizes[name] = name, size
    rows = tuple(
        Row(row.line, {names[title]: text for title, text in row.cells.items()}) for row in table.rows[bool(units) :]
    )
    return replace(table, titles=tuple(names.values()), rows=rows), sizes


def _unit_row(table: Table) -> dict[str, Unit]:
    cells = table.rows[0].cells if table.rows else {}
    filled = {title: text for title, text in cells.items() if not is_blank(text.strip("()[]"))}
    units = {title: unit for title, text in filled.items() if (unit := find_unit(text))}
    if len(units) <= len(filled) / 2 or any(text[0].isdigit() for text in filled.values()):
        return {}
    if unknown := [text for title, text in filled.items() if title not in units and not title.endswith("_id")]:
        raise InputError(f"the unit {quoted(unknown[0])} is not known.", line=table.rows[0].line)
    return units


def _property(title: str, below: Unit | None, line: int) -> tuple[str, float]:
    if title in PROPERTIES and below is None:
        return title, 1.0
    name, unit = (title, None) if title in PROPERTIES and title.endswith("_ratio") else split_title(title)
    if unit and below and unit != below:
        raise InputError(f"column {quoted(title)} has the unit {below.name} under it.", line=line)
    unit = unit or below
    if unit is None or unit.dimension not in _SUFFIXES or "#" in title:
        return title, 1.0
    wanted = name.replace(" ", "_") + _SUFFIXES[unit.dimension]
    is_ratio = "ratio" in wanted or "drift" in wanted
    fits = wanted in NUMERIC_PROPERTIES and (unit.dimension is Dimension.RATIO) == is_ratio
    return (wanted, unit.size) if fits else (title, 1.0)
