"""Tables of IDA, stripe or cloud results from any program, in any one unit of intensity and of demand."""

from pathlib import Path

import numpy as np

from colfrag.domain.analysis_results import AnalysisKind, AnalysisResults, Demands, RecordCapacities, StripeCounts
from colfrag.domain.errors import InputError
from colfrag.ingest.result_columns import ResultColumns, TableOptions
from colfrag.ingest.text import decode, file_bytes, naming, quoted
from colfrag.ingest.unsettled import ask_for
from colfrag.ingest.workbooks import is_workbook, sheet_texts

_CODE_OVER_DEMAND = 10
_WRITE_INF = "Take it out, and write inf as the demand of a collapse."


def read_results(path: Path, options: TableOptions) -> tuple[AnalysisResults, list[str]]:
    """Return the results, and notes on how the table was read."""
    with naming(path):
        return parse_results(file_bytes(path), options)


def parse_results(data: bytes, options: TableOptions) -> tuple[AnalysisResults, list[str]]:
    texts = sheet_texts(data, options.sheet) if is_workbook(data) else {"": decode(data).text}
    if len(texts) > 1:
        raise ask_for(f"the workbook has the sheets {', '.join(map(quoted, texts))}", ["--sheet NAME"])
    table = ResultColumns(*texts.values())
    roles = table.roles(options)
    intensities, demands = roles["intensity"], roles["demand"]
    spare = [at for at in table.numeric if not any(at in places for places in roles.values())]
    if pairs := _columns_of_each_record(table, roles, spare, options):
        _refuse_unread(table, roles["collapsed"] + roles["status"] + roles["censored"], _WRITE_INF)
        table.notes.append(f"each of the {len(pairs)} columns of demands is taken as one record")
        return _paired(table, pairs), table.notes
    if roles["runs"] and not demands and not roles["exceeded"]:
        roles["exceeded"], roles["collapsed"] = roles["collapsed"], []
    is_counted = len(roles["runs"]) == len(roles["exceeded"]) == 1
    if not is_counted and not demands and (roles["runs"] or roles["exceeded"]):
        if len(roles["runs"]) == 1 and roles["exceeded"]:
            raise ask_for("there are counts of several states", ["--demand COLUMN"], table.listing())
        raise InputError(
            f"these look like counts, but not both are there. A capacity's flag is titled censored. {table.listing()}"
        )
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
        _refuse_unread(table, roles["collapsed"] + roles["censored"], "Count the collapses among the exceedances.")
        return _counts(table, taken), table.notes
    if "demand" not in taken and "collapsed" not in taken:
        _refuse_unread(table, roles["status"], "Flag the records that stood in a column censored.")
        return _capacities(table, taken), table.notes
    _refuse_unread(table, roles["censored"] + roles["collapsed"][1:], _WRITE_INF)
    if "record" not in taken and options.kind is None:
        _refuse_unnamed_records(table, taken)
    return _demands(table, taken), table.notes


def _columns_of_each_record(
    table: ResultColumns, roles: dict[str, list[int]], spare: list[int], options: TableOptions
) -> list[tuple[int, int]]:
    """Return the intensity and demand of each record, if the records stand side by side."""
    intensities, demands = roles["intensity"], roles["demand"]
    if options.demand or roles["record"]:
        return []
    if len(intensities) == 1 and len(own := sorted(spare + demands)) > 1:
        are_records = options.kind is AnalysisKind.IDA or all(map(table.names_a_record, own))
        return [(intensities[0], at) for at in own] if are_records else []
    is_paired = any(demands == [at + side for at in intensities] for side in (1, -1))
    if len(intensities) > 1 and is_paired and len(set(map(table.measure, intensities))) == 1:
        return list(zip(intensities, demands, strict=True))
    return []


def _refuse_unread(table: ResultColumns, flags: list[int], cure: str) -> None:
    if flags:
        raise InputError(f"{table.describe(flags[0])} is not read in this kind of table. {cure}")


def _refuse_unnamed_records(table: ResultColumns, taken: dict[str, int]) -> None:
    """An IDA that is taken for stripes lacks the records that have collapsed, and so seems stronger."""
    levels = table.cells(taken["intensity"])
    for at in set(range(table.width)) - set(taken.values()):
        names = table.cells(at)
        if 3 <= len(set(names)) <= len(names) / 3 and len(set(zip(names, levels, strict=True))) == len(names):
            raise ask_for(f"{table.describe(at)} may name the records of an IDA", ["--record COLUMN or --kind KIND"])


def _counts(table: ResultColumns, taken: dict[str, int]) -> StripeCounts:
    intensity, runs, exceeded = (table.numbers(taken[role]) for role in ("intensity", "runs", "exceeded"))
    table.refuse(~(intensity > 0), "the intensity must be above 0.")
    is_count = (runs >= 1) & (runs < 1e9) & (exceeded <= runs) & (runs % 1 == 0) & (exceeded % 1 == 0)
    table.refuse(~is_count, "the counts must be whole numbers, with no more exceeding than there are runs.")
    return StripeCounts(intensity, runs, exceeded)


def _capacities(table: ResultColumns, taken: dict[str, int]) -> RecordCapacities:
    if "record" in taken:
        names = table.cells(taken["record"])
        firsts = np.unique(names, return_index=True)[1]
        table.refuse(~np.isin(range(len(names)), firsts), "the record comes again, but there is no column of demands.")
    intensity = table.numbers(taken["intensity"], may_collapse=True)
    table.refuse(
        ~(intensity > 0) | np.isinf(intensity),
        "each record needs an intensity above 0. For one that stood, give its last and mark it in a column censored.",
    )
    return RecordCapacities(intensity, table.flags(taken.get("censored")))


def _demands(table: ResultColumns, taken: dict[str, int]) -> Demands:
    intensity, collapsed = table.numbers(taken["intensity"]), table.flags(taken.get("collapsed"))
    if "status" in taken and "collapsed" in taken:
        table.refuse_unflagged_collapses(taken["status"], collapsed)
    elif "status" in taken:
        collapsed = table.collapsed_by_status(taken["status"])
    table.refuse(np.isnan(intensity), "the intensity is missing.")
    record = None
    if "record" in taken:
        names = np.array(table.cells(taken["record"]))
        table.refuse(names == "", "the record's name is missing. Write it in every row.")
        record = np.unique(names, return_inverse=True)[1].astype(np.int64)
    demand = table.numbers(taken["demand"], may_collapse=True) if "demand" in taken else np.zeros(len(intensity))
    if "demand" not in taken and len(np.unique(intensity if record is None else record)) > len(intensity) / 2:
        raise InputError(
            "with one row a record, it is not clear whether the intensities are capacities or a cloud. "
            "For capacities, title the flags censored and turn them round; for a cloud, add the demands."
        )
    return _usable(table, Demands(intensity, np.where(collapsed, np.inf, demand), record))


def _paired(table: ResultColumns, pairs: list[tuple[int, int]]) -> Demands:
    intensity = np.concatenate([table.numbers(at) for at, _ in pairs])
    demand = np.concatenate([table.numbers(at, may_collapse=True) for _, at in pairs])
    is_run = ~np.isnan(intensity)
    table.refuse((~is_run & ~np.isnan(demand)).reshape(len(pairs), -1).any(axis=0), "a demand has no intensity.")
    record = np.repeat(np.arange(len(pairs)), len(table.rows))
    return _usable(table, Demands(intensity[is_run], demand[is_run], record[is_run]))


def _usable(table: ResultColumns, runs: Demands) -> Demands:
    """Leave out the origin that IDA tables often begin with, and runs without a result."""
    is_failed = np.isnan(runs.demand)
    if is_failed.any():
        table.notes.append(f"{is_failed.sum()} runs have no demand and are left out; write inf for a collapse")
    kept = ~is_failed & (runs.intensity > 0)
    if not kept.any():
        raise InputError("no row has both an intensity and a demand.")
    values = np.unique(runs.demand[kept & np.isfinite(runs.demand) & (runs.demand > 0)])
    if len(values) > 3 and values[-1] > _CODE_OVER_DEMAND * values[-2] and (runs.demand == values[-1]).sum() > 1:
        raise InputError(f"the demand {values[-1]:g} looks like a code. If it stands for a collapse, write inf.")
    return Demands(runs.intensity[kept], runs.demand[kept], None if runs.record is None else runs.record[kept])
