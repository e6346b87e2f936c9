"""Tables of IDA, stripe or cloud results from any program, in any one unit of intensity and of demand."""

from pathlib import Path

import numpy as np

from colfrag.domain.analysis_results import AnalysisResults, Demands, RecordCapacities, StripeCounts
from colfrag.domain.errors import InputError
from colfrag.ingest.result_columns import ResultColumns, TableOptions
from colfrag.ingest.text import decode, file_bytes, quoted
from colfrag.ingest.unsettled import ask_for
from colfrag.ingest.workbooks import is_workbook, sheet_texts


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
    table = ResultColumns(*texts.values())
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


def _counts(table: ResultColumns, taken: dict[str, int]) -> StripeCounts:
    intensity, runs, exceeded = (table.numbers(taken[role]) for role in ("intensity", "runs", "exceeded"))
    table.refuse(~(intensity > 0), "the intensity must be above 0.")
    is_count = (runs >= 1) & (runs < 1e9) & (exceeded <= runs) & (runs % 1 == 0) & (exceeded % 1 == 0)
    table.refuse(~is_count, "the counts must be whole numbers, with no more exceeding than there are runs.")
    return StripeCounts(intensity, runs, exceeded)


def _capacities(table: ResultColumns, taken: dict[str, int]) -> RecordCapacities:
    intensity = table.numbers(taken["intensity"])
    table.refuse(
        ~(intensity > 0),
        "each record needs an intensity above 0. For one that stood, give its last and mark it in a column censored.",
    )
    return RecordCapacities(intensity, table.flags(taken.get("censored")))


def _demands(table: ResultColumns, taken: dict[str, int]) -> Demands | RecordCapacities:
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


def _paired(table: ResultColumns, intensities: list[int]) -> Demands:
    intensity = np.concatenate([table.numbers(at) for at in intensities])
    demand = np.concatenate([table.numbers(at + 1, may_collapse=True) for at in intensities])
    is_run = ~np.isnan(intensity)
    table.refuse((~is_run & ~np.isnan(demand)).reshape(len(intensities), -1).any(axis=0), "a demand has no intensity.")
    record = np.repeat(np.arange(len(intensities)), len(table.rows))
    return _usable(table, Demands(intensity[is_run], demand[is_run], record[is_run]))


def _usable(table: ResultColumns, runs: Demands) -> Demands:
    """Leave out the origin that IDA tables often begin with, and runs without a result."""
    is_failed = np.isnan(runs.demand)
    if is_failed.any():
        table.notes.append(f"{is_failed.sum()} runs have no demand and are left out; write inf for a collapse")
    kept = ~is_failed & (runs.intensity > 0)
    if not kept.any():
        raise InputError("no row has both an intensity and a demand.")
    return Demands(runs.intensity[kept], runs.demand[kept], None if runs.record is None else runs.record[kept])
