"""The columns of a table of analysis results, and the role that each plays."""

import re
from dataclasses import dataclass

import numpy as np

from colfrag.domain.analysis_results import AnalysisKind
from colfrag.domain.arrays import Flags, Floats
from colfrag.domain.errors import InputError
from colfrag.domain.units import find_unit
from colfrag.ingest import limits
from colfrag.ingest.delimited import at_line
from colfrag.ingest.logs.cells import BLANKS, GAPS, bare, find_delimiter, is_reading, split_cells
from colfrag.ingest.logs.layout import title_cells
from colfrag.ingest.numerals import DecimalMark, decimal_mark, parse_number
from colfrag.ingest.text import quoted
from colfrag.ingest.titles import plain_name

_COUNT = r"(?:n|no|num|number|count)(?: of)?"
#: Each role's titles, in the order in which a column is given a role.
_ROLES = {
    "exceeded": rf"{_COUNT} ?(?:collaps|exceed|fail).*|collapses|exceedances|failures|k",
    "runs": rf"{_COUNT} ?(?:records?|gms?|motions?|ground motions|runs?|analyses|total|trials)"
    "|records|runs|trials|n|total",
    "collapsed": r"(?:is |has )?collapsed?(?: flag)?",
    "censored": r"(?:is )?censored",
    "status": "status|outcome|result|state",
    "intensity": r".*\b(im|p?sa(?: ?t ?\d*| ?avg)?|avg ?sa|pg[av]|intensity)\b.*|stripe|level",
    "demand": r".*\b(?:edp|m?idr|m?isdr|drift|demand|displacement|disp|ductility|damage|rotation|theta)\b.*",
    "record": r"(?:record|rec|gm|ground motion|motion|eq|earthquake|event|file|rsn)"
    r"(?: ?(?:id|name|no|number))?|id|name",
}
_COLLAPSE_WORDS = ("inf", "+inf", "infinity", "collapse", "collapsed", "c")
_FLAGS = {
    **dict.fromkeys(("1", "true", "yes", "y", "t"), True),
    **dict.fromkeys(("0", "false", "no", "n", "f", ""), False),
}
_STATUSES = {
    **dict.fromkeys(("collapse", "collapsed", "c"), True),
    **dict.fromkeys(("ok", "complete", "completed", "converged", "stable", "stood", "no collapse", "nc"), False),
}
_SUMMARY = re.compile(
    r"(?i)(mean|geo\w* ?mean|median|average|avg|st\.? ?d\w*\.?|sigma|beta|cov|m(in|ax)(imum)?|total):?"
)

_Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class TableOptions:
    """The columns that the user names, by title or number, and the kind of analysis if it is not to be told."""

    intensity: str | None = None
    demand: str | None = None
    record: str | None = None
    sheet: str | None = None
    kind: AnalysisKind | None = None


class ResultColumns:
    def __init__(self, text: str) -> None:
        limits.TABLE_CHARACTERS.check(len(text))
        lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
        delimiter = find_delimiter([line for _, line in lines[:1000]])
        rows = [(number, split_cells(line, delimiter)) for number, line in lines]
        title_row, start = _head([cells for _, cells in rows])
        self.rows: _Rows = rows[start:]
        self.notes: list[str] = []
        while len(self.rows) > 1 and any(map(_SUMMARY.fullmatch, self.rows[-1][1])):
            self.notes.append(f"line {self.rows.pop()[0]} sums up the others, and is left out")
        self.width = max(len(cells) for _, cells in self.rows)
        limits.COLUMNS.check(self.width)
        self.titles = [] if title_row is None else title_cells(lines[title_row][1].lstrip("# "), delimiter, self.width)
        if title_row is not None:
            is_repeat = np.array([cells == rows[title_row][1] for _, cells in self.rows])
            self.refuse(is_repeat, "the titles come again. Join the blocks into one table, with a column record.")
        for number, cells in self.rows:
            if (self.titles and any(cells[len(self.titles) :])) or (delimiter == BLANKS and len(cells) < self.width):
                raise InputError("the row does not have one value for each column.", line=number)
            cells += [""] * (max(self.width, len(self.titles)) - len(cells))
        self.numeric = [at for at in range(self.width) if any(is_reading(cells[at]) for _, cells in self.rows)]
        numbers = ((number, bare(cells[at])) for number, cells in self.rows for at in self.numeric)
        self.mark: DecimalMark = decimal_mark(numbers, delimiter, groups_thousands=False)
        counting = [[str(first + at) for at in range(len(self.rows))] for first in (0, 1)]
        if self.titles and not self.titles[0] and self.cells(0) in counting:
            self.numeric.remove(0)

    def cells(self, at: int) -> list[str]:
        return [cells[at] for _, cells in self.rows]

    def measure(self, at: int) -> str:
        """Return the intensity measure that a title names."""
        found = re.fullmatch(_ROLES["intensity"], _name(self.titles[at]))
        return (found and found[1]) or ""

    def names_a_record(self, at: int) -> bool:
        return at < len(self.titles) and _role(re.sub(r"[\W_]*\d.*", "", self.titles[at])) == "record"

    def describe(self, at: int) -> str:
        return f"column {at + 1}" + (f" {quoted(self.titles[at])}" if at < len(self.titles) and self.titles[at] else "")

    def listing(self) -> str:
        found = "; ".join(map(self.describe, self.numeric[:30]))
        return f"Found: {found}. Counts need the titles im, n_records and n_exceeded."

    def roles(self, options: TableOptions) -> dict[str, list[int]]:
        named = {role: [self._find(choice, role)] for role in _ROLES if (choice := getattr(options, role, None))}
        roles: dict[str, list[int]] = {role: [] for role in _ROLES}
        for at, title in enumerate(self.titles):
            role = _role(title)
            if role in ("exceeded", "collapsed") and named.get("demand") == [at]:
                named["exceeded"] = named.pop("demand")
            elif role and [at] not in named.values():
                roles[role].append(at)
        if len(self.numeric) == 1 and not roles["demand"]:
            roles = {
                **{role: [at for at in places if at not in self.numeric] for role, places in roles.items()},
                "intensity": self.numeric,
            }
        return roles | named

    def _find(self, choice: str, role: str) -> int:
        found = [at for at, title in enumerate(self.titles) if title.casefold() == choice.casefold()]
        found = found or [at for at in range(self.width) if str(at + 1) == choice]
        if len(found) != 1:
            raise InputError(f"--{role} {quoted(choice)} is not one column. {self.listing()}")
        return found[0]

    def numbers(self, at: int, *, may_collapse: bool = False) -> Floats:
        """Return NaN for an empty cell."""
        values = []
        is_in_percent = all(cell.endswith("%") for cell in self.cells(at) if is_reading(cell))
        for line, cells in self.rows:
            text = bare(cells[at]) if is_in_percent else cells[at]
            with at_line(line):
                if may_collapse and cells[at].lower() in _COLLAPSE_WORDS:
                    values.append(np.inf)
                else:
                    is_gap = cells[at].lower() in GAPS
                    values.append(np.nan if is_gap else parse_number(text, self.mark, f"in {self.describe(at)},"))
                    if values[-1] < 0 or 0 < values[-1] < 1e-30 or values[-1] > 1e30:
                        cause = f"in {self.describe(at)}, {cells[at]} is negative or out of all range."
                        raise InputError(f"{cause} Give peaks by their size.")
        return np.array(values)

    def flags(self, at: int | None) -> Flags:
        texts = [(line, "" if at is None else re.sub(r"[.,]0+$", "", cells[at].lower())) for line, cells in self.rows]
        for line, text in texts:
            if text not in _FLAGS:
                raise InputError(f"{quoted(text)} should be 1 or 0, true or false, or yes or no.", line=line)
        return np.array([_FLAGS[text] for _, text in texts])

    def refuse_unflagged_collapses(self, at: int, flags: Flags) -> None:
        """The reverse is allowed: a run that completed may still have passed the user's limit of collapse."""
        is_collapse = np.array([_STATUSES.get(cell.lower(), False) for cell in self.cells(at)])
        self.refuse(is_collapse & ~flags, f"{self.describe(at)} says collapsed, but the flag says not.")

    def collapsed_by_status(self, at: int) -> Flags:
        for line, cells in self.rows:
            if cells[at].lower() not in _STATUSES:
                cause = f"in {self.describe(at)}, {quoted(cells[at])} may or may not be a collapse."
                raise InputError(f"{cause} Write complete or collapsed, or add a column collapsed.", line=line)
        return np.array([_STATUSES[cell.lower()] for cell in self.cells(at)])

    def refuse(self, is_wrong: Flags, cause: str) -> None:
        if is_wrong.any():
            raise InputError(cause, line=self.rows[int(is_wrong.argmax())][0])


def _name(title: str) -> str:
    return plain_name(re.sub(r"(?i)(?<=sa)(?=t\d)", " ", title))


def _role(title: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, _name(title))), None)


def _head(rows: list[list[str]]) -> tuple[int | None, int]:
    """Return the row of titles, if there is one, and the first row of data. Text further down is never a title."""
    has_numbers = [any(is_reading(cell) or cell.lower() == "inf" for cell in cells) for cells in rows]
    if not any(has_numbers):
        raise InputError("there are no rows of numbers.", line=1)
    texts = [at for at in range(min(len(rows) - 1, 50)) if not has_numbers[at] and any(has_numbers[at:])]
    # A heading may hold numbers too, but not several rows of them that are as wide as the table.
    width = len(rows[len(rows) - 1 - has_numbers[::-1].index(True)])
    like_data = [at for at, cells in enumerate(rows) if has_numbers[at] and len(cells) == width]
    known = [at for at in texts if len(rows[at]) >= width and "intensity" in map(_role, rows[at])]
    above = [at for at in texts if at < like_data[0]]
    if not known and not above:
        return None, has_numbers.index(True)
    at = max(set(known) & set(above), default=known[0] if known else above[-1])
    below = [cell.strip("()[] ") for cell in rows[at + 1]]
    has_units = any(map(find_unit, below)) and all(cell.lower() in GAPS or find_unit(cell) for cell in below)
    return at, at + 1 + (has_units and not has_numbers[at + 1])
