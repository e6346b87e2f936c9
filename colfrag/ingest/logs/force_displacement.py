"""A force-displacement history from a laboratory's log, or from two files with one quantity each."""

from dataclasses import dataclass

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.read_options import UNIT_DIMENSIONS, ReadOptions
from colfrag.domain.sources import FileContents, Note
from colfrag.domain.specimen import History, IssueKind
from colfrag.domain.units import Dimension, Unit
from colfrag.ingest.histories import LARGEST_VALUE, enclosed_share, history_contents
from colfrag.ingest.logs.lateral_channels import displacement_candidates, force_candidates
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.log import Lines, Log, Readings, describe
from colfrag.ingest.unsettled import ask_for, settle_unit, unit_option

_DRIFT_RANGE = (0.002, 0.2)
_CLEAR_LOOPS = 0.02
_OUTLIER = 5
_STEADY = 0.15


@dataclass(frozen=True)
class _Source:
    channel: Channel
    unit: Unit


def holds_history(log: Log) -> bool:
    return bool(displacement_candidates(log.channels) and force_candidates(log.channels))


def read_force_displacement(log: Log, force_log: Log | None, options: ReadOptions) -> FileContents:
    displacement, force = _sources(log, force_log, options)
    if force_log:
        readings = _side_by_side(log.read([displacement.channel]), _read_force_file(force_log, force.channel))
    else:
        readings = log.read([displacement.channel, force.channel])
    is_whole = ~np.isnan(readings.values).any(axis=1)
    if is_whole.sum() < 2:
        raise InputError(f"fewer than two rows have both {describe(displacement.channel)} and the force.")
    lines = readings.lines[is_whole]
    sizes = [displacement.unit.size * ((options.length_mm or 1.0) if _is_drift(displacement) else 1.0), force.unit.size]
    columns = [readings.values[is_whole, place] for place in range(2)]
    for values, size, source in zip(columns, sizes, (displacement, force), strict=True):
        if abs(values[worst := int(np.abs(values).argmax())]) >= LARGEST_VALUE / size:
            raise log.error(f"{values[worst]:g} {source.unit.name} is too large for a reading.", int(lines[worst]))
    if _is_drift(displacement):
        _check_drift(columns[0], displacement, options)
    history = History(columns[0] * sizes[0], columns[1] * sizes[1])
    if _is_in_usual_order(log, force_log, options) and not _loops_run_forwards(history):
        raise ask_for("the columns have no titles", ["--displacement COLUMN", "--force COLUMN"], log.listing())

    if options.force is None and len(log.channels) > 2 and _is_level(history.force_kn):
        raise ask_for(f"{describe(force.channel)} stays level, like an axial load", ["--force COLUMN"], log.listing())

    taken = (
        f"the {'drift' if _is_drift(displacement) else 'displacement'} is {describe(displacement.channel)}, in "
        f"{displacement.unit.name}, and the force is {describe(force.channel)}"
        f"{' of the force file' if force_log else ''}, in {force.unit.name}"
    )
    notes = [Note(IssueKind.ASSUMED, "columns", taken), *_outliers(history, lines)]
    if dropped := int((~is_whole).sum()):
        detail = f"{dropped:,} of {len(readings.lines):,} rows are no full readings, and were dropped"
        notes.append(Note(IssueKind.MISSING, "rows", f"{detail} ({_ranges(readings.lines[~is_whole])})", dropped))
    is_drift = _is_drift(displacement) and options.length_mm is None
    return history_contents(history, is_drift=is_drift, is_log=not _is_drift(displacement), notes=tuple(notes))


def _is_level(force: Floats) -> bool:
    low, high = np.percentile(force, [5, 95])
    return bool(high - low < _STEADY * abs(high))


def _is_drift(displacement: _Source) -> bool:
    return displacement.unit.dimension is Dimension.RATIO


def _is_in_usual_order(log: Log, force_log: Log | None, options: ReadOptions) -> bool:
    """Two bare columns are tried as displacement and force. Their loops must then bear that out."""
    is_bare = len(log.channels) == 2 and not (displacement_candidates(log.channels) or force_candidates(log.channels))
    return is_bare and not (force_log or options.displacement or options.force)


def _loops_run_forwards(history: History) -> bool:
    stiffness = float(np.diff(history.force_kn) @ np.diff(history.displacement_mm))
    return enclosed_share(history) * float(np.sign(stiffness)) > _CLEAR_LOOPS


def _sources(log: Log, force_log: Log | None, options: ReadOptions) -> tuple[_Source, _Source]:
    """Return the displacement's and the force's column and unit, or ask for all that is unclear at once."""
    found = {
        "displacement": _choose(log, options.displacement, "--displacement", displacement_candidates(log.channels)),
        "force": _choose(force_log or log, options.force, "--force", force_candidates((force_log or log).channels)),
    }
    if _is_in_usual_order(log, force_log, options):
        found = dict(zip(found, log.channels, strict=True))
    elif not force_log and len(log.channels) == 1:
        needed = ["--force-file FILE", *map(unit_option, ("displacement_unit", "force_unit"))]
        raise ask_for("the file holds one quantity, which is taken as the displacement", needed, log.listing())
    elif not force_log and found["force"] and found["force"] == found["displacement"]:
        raise InputError(f"{describe(found['force'])} cannot be both the displacement and the force.")

    sources, needed = [], []
    for quantity, channel in found.items():
        option = f"{quantity}_unit"
        if channel and channel.unit and channel.unit.dimension not in UNIT_DIMENSIONS[option]:
            raise InputError(f"{describe(channel)} is in {channel.unit.name}, so it is no {quantity}.")
        unit = settle_unit(channel.unit if channel else None, options, option)
        if channel is None:
            needed.append(f"--{quantity} COLUMN")
        if unit is None and (channel or not any(one.unit for one in log.channels)):
            needed.append(unit_option(option))
        if channel and unit:
            sources.append(_Source(channel, unit))
    if needed:
        listing = log.listing() + (f" In the force file: {force_log.listing()}" if force_log else "")
        raise ask_for("the columns or their units are not clear", needed, listing)
    return sources[0], sources[1]


def _choose(log: Log, choice: str | None, option: str, candidates: list[Channel]) -> Channel | None:
    if choice is not None:
        return log.channel(choice, option)
    candidates = candidates or list(log.channels if len(log.channels) == 1 else ())
    return candidates[0] if len(candidates) == 1 else None


def _read_force_file(force_log: Log, channel: Channel) -> Readings:
    try:
        return force_log.read([channel])
    except InputError as error:
        raise InputError(f"in the force file, {error}") from error


def _side_by_side(displacement: Readings, force: Readings) -> Readings:
    """Pair the rows by their places. A blank line may be a gap, so it must be one in both files or in neither."""
    one, other = _without_empty_ends(displacement), _without_empty_ends(force)
    if len(one.lines) != len(other.lines):
        raise InputError(
            f"there are {len(one.lines):,} displacements, but {len(other.lines):,} forces, so they cannot be paired."
        )
    steps = [np.diff(readings.lines) for readings in (one, other)]
    breaks = [step > step.min(initial=len(step) + 9) for step in steps]
    if breaks[0].any() and breaks[1].any() and (breaks[0] != breaks[1]).any():
        raise InputError("the two files have blank lines in different places. Write NaN for a missing reading.")
    return Readings(np.hstack([one.values, other.values]), one.lines)


def _without_empty_ends(readings: Readings) -> Readings:
    filled = np.flatnonzero(~np.isnan(readings.values[:, 0]))
    end = filled[-1] + 1 if len(filled) else 0
    return Readings(readings.values[:end], readings.lines[:end])


def _check_drift(values: Floats, source: _Source, options: ReadOptions) -> None:
    """A spreadsheet shows 0.02 as 2%, and people call both a drift ratio, so the title alone is not believed."""
    largest = float(np.abs(values).max())
    if options.displacement_unit is None and not _DRIFT_RANGE[0] <= largest * source.unit.size <= _DRIFT_RANGE[1]:
        unclear = f"{describe(source.channel)} reaches {largest:g}, which is unlikely for a drift in {source.unit.name}"
        raise ask_for(unclear, [unit_option("displacement_unit", Dimension.RATIO)])


def _outliers(history: History, lines: Lines) -> list[Note]:
    notes = []
    for name, values in (("displacement", history.displacement_mm), ("force", history.force_kn)):
        sizes = np.abs(values)
        others = sizes[sizes < sizes.max()]
        if len(others) > 20 and sizes.max() > _OUTLIER * np.percentile(others, 99.5) > 0:
            where = _ranges(lines[sizes == sizes.max()])
            detail = f"the largest {name} ({where}) stands far out from all others: is it a logger's code for a gap?"
            notes.append(Note(IssueKind.SUSPECT, "history", detail))
    return notes


def _ranges(lines: Lines) -> str:
    cuts = np.flatnonzero(np.diff(lines) > 1)
    firsts, lasts = lines[np.append(0, cuts + 1)], lines[np.append(cuts, len(lines) - 1)]
    shown = [str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts[:5], lasts, strict=False)]
    return f"line{'s' * (len(lines) > 1)} {', '.join(shown)}{', ...' * (len(firsts) > 5)}"
