"""Tables of IDA, stripe or cloud results from any program, in any one unit of intensity and of demand."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from colfrag.domain.analysis_results import AnalysisResults, Demands, RecordCapacities, StripeCounts
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.ingest import limits
from colfrag.ingest.delimited import at_line
from colfrag.ingest.logs.cells import BLANKS, GAPS, find_delimiter, is_reading, split_cells
from colfrag.ingest.logs.layout import title_cells
from colfrag.ingest.numerals import DecimalMark, decimal_mark, parse_number
from colfrag.ingest.text import decode, file_bytes, quoted
from colfrag.ingest.titles import plain_name
from colfrag.ingest.unsettled import ask_for
from colfrag.ingest.workbooks import is_workbook, sheet_texts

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


def read_results(path: Path, options: TableOptions) -> tuple[AnalysisResults, list[str]]:
    """Return the results, and notes on how the table was read."""
    try:
        return parse_results(file_bytes(path), options)
    except InputError as error:
        error.path = path
        raise


def parse_results(data: bytes, options: TableOptions) -> tuple[AnalysisResults, list[str]]:
    texts = sheet_texts(data, options.sheet) if is_workbook(data) else {"": decode(data).text}
    if len(texts) > 1:
        raise ask_for(f"the workbook has the sheets {', '.join(map(quoted, texts))}", ["--sheet NAME"])
    table = _Table(*texts.values())
    roles = table.roles(options)
    intensities, demands = roles["intensity"], roles["demand"]
    if len(intensities) > 1 and not (options.intensity or options.demand) and demands == [at + 1 for at in intensities]:
        table.notes.append(f"each of the {len(intensities)} pairs of columns is taken as one record")
        return _paired(table, intensities), table.notes
    is_counted = len(roles["runs"]) == len(roles["exceeded"]) == 1
    spare = [at for at in table.numeric if not any(at in places for places in roles.values())]
    if unclear := [
        f"--{role} COLUMN"
        for role, is_unclear in (
            ("intensity", len(intensities) != 1),
            (
                "demand",
                not is_counted and (len(demands) > 1 or (not demands and bool(spare) and not roles["collapsed"])),
            ),
            ("record", len(roles["record"]) > 1),
        )
        if is_unclear
    ]:
        raise ask_for("the columns are not clear", unclear, table.listing())
    taken = {role: places[0] for role, places in roles.items() if places}
    table.notes.append("; ".join(f"{role}: {table.describe(at)}" for role, at in taken.items()))
    if is_counted:
        return _counts(table, taken), table.notes
    return (_demands if "demand" in taken or "collapsed" in taken else _capacities)(table, taken), table.notes


class _Table:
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


def _counts(table: _Table, taken: dict[str, int]) -> StripeCounts:
    intensity, runs, exceeded = (table.numbers(taken[role]) for role in ("intensity", "runs", "exceeded"))
    table.refuse(~(intensity > 0), "the intensity must be above 0.")
    is_count = (runs >= 1) & (runs < 1e9) & (exceeded <= runs) & (runs % 1 == 0) & (exceeded % 1 == 0)
    table.refuse(~is_count, "the counts must be whole numbers, with no more exceeding than there are runs.")
    return StripeCounts(intensity, runs, exceeded)


def _capacities(table: _Table, taken: dict[str, int]) -> RecordCapacities:
    intensity = table.numbers(taken["intensity"])
    table.refuse(
        ~(intensity > 0),
        "each record needs an intensity above 0. For one that stood, give its last and mark it in a column censored.",
    )
    return RecordCapacities(intensity, table.flags(taken.get("censored")))


def _demands(table: _Table, taken: dict[str, int]) -> Demands | RecordCapacities:
    intensity, collapsed = table.numbers(taken["intensity"]), table.flags(taken.get("collapsed"))
    table.refuse(np.isnan(intensity), "the intensity is missing.")
    record = None
    if "record" in taken:
        names = np.array([cells[taken["record"]] for _, cells in table.rows])
        table.refuse(names == "", "the record's name is missing. Write it in every row.")
        record = np.unique(names, return_inverse=True)[1].astype(np.int64)
    demand = table.numbers(taken["demand"], may_collapse=True) if "demand" in taken else np.zeros(len(intensity))
    if "demand" not in taken and len(np.unique(intensity if record is None else record)) > len(intensity) / 2:
        raise InputError(
            "with one row a record, it is not clear whether the intensities are capacities or a cloud. "
            "For capacities, title the flags censored and turn them round; for a cloud, add the demands."
        )
    return _usable(table, Demands(intensity, np.where(collapsed, np.inf, demand), record))


def _paired(table: _Table, intensities: list[int]) -> Demands:
    intensity = np.concatenate([table.numbers(at) for at in intensities])
    demand = np.concatenate([table.numbers(at + 1, may_collapse=True) for at in intensities])
    is_run = ~np.isnan(intensity)
    table.refuse((~is_run & ~np.isnan(demand)).reshape(len(intensities), -1).any(axis=0), "a demand has no intensity.")
    record = np.repeat(np.arange(len(intensities)), len(table.rows))
    return _usable(table, Demands(intensity[is_run], demand[is_run], record[is_run]))


def _usable(table: _Table, runs: Demands) -> Demands:
    """Leave out the origin that IDA tables often begin with, and runs without a result."""
    is_failed = np.isnan(runs.demand)
    if is_failed.any():
        table.notes.append(f"{is_failed.sum()} runs have no demand and are left out; write inf for a collapse")
    kept = ~is_failed & (runs.intensity > 0)
    if not kept.any():
        raise InputError("no row has both an intensity and a demand.")
    return Demands(runs.intensity[kept], runs.demand[kept], None if runs.record is None else runs.record[kept])
