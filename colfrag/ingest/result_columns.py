"""The columns of a table of analysis results, and the role that each plays."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.ingest import limits
from colfrag.ingest.delimited import at_line
from colfrag.ingest.logs.cells import BLANKS, GAPS, find_delimiter, is_reading, split_cells
from colfrag.ingest.logs.layout import title_cells
from colfrag.ingest.numerals import DecimalMark, decimal_mark, parse_number
from colfrag.ingest.text import quoted
from colfrag.ingest.titles import plain_name

_COUNT = r"(?:n|no|num|number|count)(?: of)?"
#: Each role's titles, in the order in which a column is given a role.
_ROLES = {
    "exceeded": rf"{_COUNT} ?(?:collaps|exceed|fail)\w*|collapses|exceedances|failures|k",
    "runs": rf"{_COUNT} ?(?:records?|gms?|motions?|ground motions|runs?|analyses|total|trials)"
    "|records|runs|trials|n|total",
    "collapsed": r"(?:is |has )?collapsed?(?: flag)?",
    "censored": r"(?:is )?censored",
    "intensity": r".*\b(?:im|p?sa(?: ?t ?\d*| ?avg)?|avg ?sa|pg[av]|intensity)\b.*|stripe|level",
    "demand": r".*\b(?:edp|m?idr|m?isdr|drift|demand|displacement|disp|ductility|damage|rotation|theta)\b.*",
    "record": r"(?:record|rec|gm|ground motion|motion|eq|earthquake|event|file|rsn)"
    r"(?: ?(?:id|name|no|number))?|id|name",
}
_COLLAPSE_WORDS = ("inf", "+inf", "infinity", "collapse", "collapsed", "c")
_FLAGS = {
    **dict.fromkeys(("1", "true", "yes", "y", "t"), True),
    **dict.fromkeys(("0", "false", "no", "n", "f", ""), False),
}

_Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class TableOptions:
    """The columns that the user names, by title or number."""

    intensity: str | None = None
    demand: str | None = None
    record: str | None = None
    sheet: str | None = None


class ResultColumns:
    def __init__(self, text: str) -> None:
        limits.TABLE_CHARACTERS.check(len(text))
        lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
        delimiter = find_delimiter([line for _, line in lines[:1000]])
        rows = [(number, split_cells(line, delimiter)) for number, line in lines]
        with_numbers = [at for at, (_, cells) in enumerate(rows) if any(map(is_reading, cells))]
        if not with_numbers:
            raise InputError("there are no rows of numbers.", line=1)
        titled = [
            at
            for at, (_, cells) in enumerate(rows[: min(with_numbers[-1], 50)])
            if not any(map(is_reading, cells)) and at + 1 in with_numbers[:60]
        ]
        start = titled[-1] + 1 if titled else with_numbers[0]
        self.rows: _Rows = rows[start:]
        self.width = max(len(cells) for _, cells in self.rows)
        limits.COLUMNS.check(self.width)
        self.titles = title_cells(lines[start - 1][1].lstrip("# "), delimiter, self.width) if titled else []
        for number, cells in self.rows:
            if (self.titles and any(cells[len(self.titles) :])) or (delimiter == BLANKS and len(cells) < self.width):
                raise InputError("the row does not have one value for each column.", line=number)
            cells += [""] * (max(self.width, len(self.titles)) - len(cells))
        self.numeric = [at for at in range(self.width) if any(is_reading(cells[at]) for _, cells in self.rows)]
        numbers = ((number, cells[at]) for number, cells in self.rows for at in self.numeric)
        self.mark: DecimalMark = decimal_mark(numbers, delimiter, groups_thousands=False)
        self.notes: list[str] = []

    def describe(self, at: int) -> str:
        return f"column {at + 1}" + (f" {quoted(self.titles[at])}" if at < len(self.titles) and self.titles[at] else "")

    def listing(self) -> str:
        found = "; ".join(map(self.describe, self.numeric[:30]))
        return f"Found: {found}. Counts need the titles im, n_records and n_exceeded."

    def roles(self, options: TableOptions) -> dict[str, list[int]]:
        named = {role: [self._find(choice, role)] for role in _ROLES if (choice := getattr(options, role, None))}
        roles: dict[str, list[int]] = {role: [] for role in _ROLES}
        for at, title in enumerate(self.titles):
            name = plain_name(re.sub(r"(?i)(?<=sa)(?=t\d)", " ", title))
            role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), None)
            if role and [at] not in named.values():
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
        for line, cells in self.rows:
            with at_line(line):
                if may_collapse and cells[at].lower() in _COLLAPSE_WORDS:
                    values.append(np.inf)
                else:
                    is_gap = cells[at].lower() in GAPS
                    values.append(np.nan if is_gap else parse_number(cells[at], self.mark, f"in {self.describe(at)},"))
                    if values[-1] < 0 or 0 < values[-1] < 1e-30 or values[-1] > 1e30:
                        raise InputError(f"in {self.describe(at)}, {cells[at]} is negative or out of all range.")
        return np.array(values)

    def flags(self, at: int | None) -> NDArray[np.bool_]:
        texts = [(line, "" if at is None else re.sub(r"[.,]0+$", "", cells[at].lower())) for line, cells in self.rows]
        for line, text in texts:
            if text not in _FLAGS:
                raise InputError(f"{quoted(text)} should be 1 or 0, true or false, or yes or no.", line=line)
        return np.array([_FLAGS[text] for _, text in texts])

    def refuse(self, is_wrong: NDArray[np.bool_], cause: str) -> None:
        if is_wrong.any():
            raise InputError(cause, line=self.rows[int(is_wrong.argmax())][0])
