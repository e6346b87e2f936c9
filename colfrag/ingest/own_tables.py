"""Tables in colfrag's own property names: specimens, damage observations and corrections."""

from collections.abc import Iterator

from colfrag.domain.errors import InputError
from colfrag.domain.properties import DAMAGE_PROPERTIES, ESSENTIAL_PROPERTIES, PROPERTIES, Value
from colfrag.domain.sources import FileContents, FileKind, Statement
from colfrag.ingest.delimited import Row, Table, at_line, find_table
from colfrag.ingest.own_titles import with_property_names
from colfrag.ingest.values import (
    NUMERIC_PROPERTIES,
    is_blank,
    one_row_a_specimen,
    parse_value,
    peer_id,
    require_essentials,
    specimen_id,
)

_ID_TITLES = ("specimen_id", "peer_id")
_IGNORED_TITLES = ("notes", "note", "remarks", "remark", "comment")
_WITHDRAWN = "not reported"

_Rows = Iterator[tuple[Row, str, dict[str, Value]]]


def read_own_table(text: str) -> FileContents | None:
    table = find_table(text, lambda titles: any(title in titles for title in _ID_TITLES))
    if table is None:
        return None
    table, sizes = with_property_names(table)
    stated = PROPERTIES.keys() & table.titles
    if not stated and len(table.rows) > 2 and len({row.cells.get("specimen_id") for row in table.rows} - {None}) == 1:
        return None  # This is one specimen's log.
    if any(title.startswith("diameter") for title in table.titles):
        raise InputError('the diameter of a round column belongs under "depth_mm".', line=table.title_line)
    table.allow_only([*_ID_TITLES, *PROPERTIES, "reason", *_IGNORED_TITLES])
    rows = _parsed_rows(table, sizes)
    if "reason" in table.titles:
        return FileContents(FileKind.CORRECTIONS, _corrections(rows))
    if stated & DAMAGE_PROPERTIES.keys() and stated <= {*DAMAGE_PROPERTIES, "name", "comments"}:
        return FileContents(FileKind.DAMAGE_TABLE, one_row_a_specimen(_damage(table, rows)))
    if missing := [name for name in ESSENTIAL_PROPERTIES if name not in stated]:
        raise InputError(
            f'a corrections table needs the column "reason", and a specimen table {", ".join(missing)}.',
            line=table.title_line,
        )
    return FileContents(FileKind.PROPERTY_TABLE, one_row_a_specimen(_specimens(table, rows)))


def _parsed_rows(table: Table, sizes: dict[str, float]) -> _Rows:
    mark = table.decimal_mark(NUMERIC_PROPERTIES)
    for row in table.rows:
        with at_line(row.line):
            if row.cells.get("specimen_id") or "peer_id" not in table.titles:
                identifier = specimen_id(row.cells.get("specimen_id", ""))
            else:
                identifier = peer_id(row.cells.get("peer_id", ""))
            values = {
                name: value
                for name, text in row.cells.items()
                if name in PROPERTIES
                and text.lower() != _WITHDRAWN
                and (value := parse_value(name, text, mark, sizes[name])) is not None
            }
        yield row, identifier, values


def _specimens(table: Table, rows: _Rows) -> Iterator[Statement]:
    for row, identifier, values in rows:
        with at_line(row.line):
            require_essentials(values)
        yield Statement(identifier, values, row.line, doubts=_doubts(table, row))


def _damage(table: Table, rows: _Rows) -> Iterator[Statement]:
    for row, identifier, values in rows:
        damage = {name: values[name] for name in DAMAGE_PROPERTIES if name in values}
        yield Statement(identifier, damage, row.line, doubts=_doubts(table, row))


def _doubts(table: Table, row: Row) -> tuple[str, ...]:
    """Some programs leave out the empty cells at a row's end, but a cell missing further left shifts the rest."""
    if len(row.cells) == len(table.titles):
        return ()
    return (f"line {row.line} has fewer cells than there are titles: is each value under its own?",)


def _corrections(rows: _Rows) -> tuple[Statement, ...]:
    statements = []
    earlier: dict[tuple[str, str], tuple[Value | None, int]] = {}
    for row, identifier, values in rows:
        changes = {
            name: values.get(name) for name, text in row.cells.items() if name in PROPERTIES and not is_blank(text)
        }
        if not row.cells.get("reason"):
            raise InputError("a correction needs a reason.", line=row.line)
        for name, value in changes.items():
            if value is None and name in (*ESSENTIAL_PROPERTIES, "width_mm"):
                raise InputError(f"{name} can be changed, but not withdrawn.", line=row.line)
            first_value, first_line = earlier.setdefault((identifier, name), (value, row.line))
            if first_value != value:
                raise InputError(f"line {first_line} gives {identifier} another {name}.", line=row.line)
        statements.append(Statement(identifier, changes, row.line, reason=row.cells["reason"]))
    return tuple(statements)
