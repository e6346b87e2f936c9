"""Force-displacement histories in PEER's layout: a title, the point count, then mm and kN."""

import io
import re

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.keys import content_key
from colfrag.domain.sources import FileContents, FileKind, HistorySummary, RecordedHistory
from colfrag.domain.specimen import History
from colfrag.ingest.delimited import at_line
from colfrag.ingest.numerals import decimal_mark, is_number, parse_number

_FILLER = ' \t,;|"\u00a0'
_COUNT = re.compile(r"([1-9][0-9]{0,2}(?:[,.][0-9]{3})+|[1-9][0-9]{0,9})(?:[.,]0{1,2})?(?:[\s,;|\"]+0(?:[.,]0*)?)*")
_LINES_BEFORE_COUNT = 10
_LABELS = ("displacement", "force", "axial load")
_LARGEST_VALUE = 1e7


def read_peer_history(text: str) -> FileContents | None:
    lines = text.split("\n", _LINES_BEFORE_COUNT)
    found = _find_count(lines[:_LINES_BEFORE_COUNT])
    if found is None:
        return None
    count_line, declared = found
    body = "\n".join(lines[count_line:])
    points = _plain_points(body)
    if points is None:
        points = _careful_points(body, count_line + 1)
    if len(points) != declared:
        raise InputError(
            f"{declared} points are declared, but {len(points)} follow. Is the file cut off or edited?",
            line=count_line,
        )
    history = History(points[:, 0].copy(), points[:, 1].copy())
    axial_load = points[:, 2].copy() if points.shape[1] > 2 and points[:, 2].any() else None
    return FileContents(FileKind.HISTORY, recorded=RecordedHistory(history, axial_load, _summary(history, axial_load)))


def _find_count(lines: list[str]) -> tuple[int, int] | None:
    """Return the line number and value of a point count that follows a title and nothing but text."""
    for number, line in enumerate(lines, start=1):
        plain = line.strip(_FILLER)
        if number > 1 and (count := _COUNT.fullmatch(plain)):
            return number, int(re.sub("[,.]", "", count[1]))
        words = re.split(r"[\s,;|\"]+", plain)
        if len(words) > 1 and all(map(is_number, words)):
            break
    return None


def _plain_points(body: str) -> Floats | None:
    """Read blank-separated plain numbers quickly, or return None."""
    if not body.strip():
        return None
    try:
        points = np.loadtxt(io.StringIO(body), comments=None, ndmin=2)
    except ValueError:
        return None
    return points if points.shape[1] in (2, 3) and (np.abs(points) < _LARGEST_VALUE).all() else None


def _careful_points(body: str, first_line: int) -> Floats:
    lines = [(number, line) for number, line in enumerate(body.split("\n"), first_line) if line.strip(_FILLER)]
    if not lines:
        return np.empty((0, 2))
    delimiter = _delimiter([line for _, line in lines[:50]])
    rows = [(number, _cells(line, delimiter)) for number, line in lines]
    cells = ((number, cell) for number, row in rows for cell in row)
    mark = decimal_mark(cells, delimiter, groups_thousands=False)
    width = 3 if sum(len(row) > 2 for _, row in rows) > len(rows) / 2 else 2
    points = np.empty((len(rows), width))
    for index, (number, row) in enumerate(rows):
        with at_line(number):
            values = [parse_number(cell, mark, label) for cell, label in zip(row, _LABELS, strict=False)]
            if len(row) != width:
                raise InputError(f"the row should hold {', '.join(_LABELS[:width])}, but has {len(row)} values.")
            if max(map(abs, values)) >= _LARGEST_VALUE:
                raise InputError(f"{max(values, key=abs):g} is too large for mm or kN.")
            points[index] = values
    return points


def _delimiter(lines: list[str]) -> str:
    def splits_most(delimiter: str) -> bool:
        rows = [_cells(line, delimiter) for line in lines]
        return sum(len(row) > 1 and all(map(is_number, row)) for row in rows) > len(rows) / 2

    return next(filter(splits_most, "\t;| ,"), " ")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter in " \t":
        cells = line.split()
    elif delimiter == "," and '"' in line:
        cells = re.findall(r'"[^"]*"|[^,\s]+', line)
    else:
        cells = line.rstrip(_FILLER).split(delimiter)
    return [cell.strip().strip('"').strip() for cell in cells]


def _summary(history: History, axial_load_kn: Floats | None) -> HistorySummary:
    displacement = history.displacement_mm
    # The sign convention of a recorded axial load is not stated, so only its size is compared.
    axial = None if axial_load_kn is None else np.percentile(np.abs(axial_load_kn), [5, 95])
    return HistorySummary(
        digest=content_key(history),
        max_displacement_mm=float(np.abs(displacement).max()),
        max_force_kn=float(np.abs(history.force_kn).max()),
        first_displacement_mm=float(displacement[0]),
        largest_step_mm=float(np.abs(np.diff(displacement)).max(initial=0.0)),
        force_opposes_displacement=history.force_opposes_displacement,
        least_axial_load_kn=None if axial is None else float(axial[0]),
        most_axial_load_kn=None if axial is None else float(axial[1]),
    )
