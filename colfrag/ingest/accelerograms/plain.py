"""Accelerograms as plain columns, with or without a column of times."""

import re

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.motion import Recording
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import Note
from colfrag.domain.specimen import IssueKind
from colfrag.domain.units import Dimension, Unit, find_unit
from colfrag.ingest.accelerograms.samples import (
    DT_RANGE_S,
    NUMBER,
    Trace,
    is_vertical,
    not_acceleration,
    number,
    read_numbers,
)
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.log import Log, Readings, describe
from colfrag.ingest.logs.vocabulary import ACCELERATION, DISPLACEMENT, TIME, VELOCITY
from colfrag.ingest.unsettled import ask_for, unit_option

_HEADER_VALUES = 4
_USUAL_STEPS_S = (0.02, 0.01, 0.005, 0.004, 0.0025, 0.002)
_STEP_TOLERANCE = 0.1


def holds_motion(log: Log) -> bool:
    """Whether the titles say so. A table of spectra or of peaks has accelerations too, but no times."""
    has_acceleration = any(map(_is_acceleration, log.channels))
    return has_acceleration and (len(log.channels) == 1 or any(TIME.is_in(one.name) for one in log.channels))


def read_plain(log: Log, options: ReadOptions) -> list[Trace]:
    preamble = log.layout.preamble
    other = re.search(r"(?i)\b(velocity|displacement)\b", preamble)
    if other and not re.search("(?i)acc", preamble) and not any(map(_is_acceleration, log.channels)):
        raise not_acceleration(other[1].lower())
    notes: list[Note] = []
    clock, dt = (None, None) if options.wrapped else _clock(log, notes)
    stated_dt = re.search(rf"(?i)\b(?:dt|time step)\b[^\n\d.]{{0,12}}({NUMBER})\s*(ms\b)?", preamble)
    if dt is None and stated_dt:
        dt = number(stated_dt[1]) / (1e3 if stated_dt[2] else 1)
    channels, needed = _accelerations(log, clock, options)
    units = [channel.unit or _stated_unit(preamble) for channel in channels]
    if options.wrapped:
        first = log.layout.first_line
        columns = [read_numbers(log.text.split("\n")[first - 1 :], first)]
    else:
        readings = _without_gaps(log, channels)
        columns = list(readings.values.T)
        if clock is None and options.skip_lines is None and (last := _leading_header(readings, options.dt or dt)):
            shown = ", ".join(f"{value:g}" for value in readings.values[readings.lines <= last, 0])
            needed.append(
                f"--skip-lines {last} (the first values, {shown}, look like a header; 0 takes them as samples)"
            )
    if (dt := dt or options.dt) is None:
        needed.append("--dt SECONDS")
    if options.unit is None and not all(units):
        needed.append(unit_option("unit", Dimension.ACCELERATION))
    if needed or dt is None:
        raise ask_for("the file does not say all that an accelerogram needs", needed, log.listing())
    declared = re.search(r"(?i)\b(?:npts|number of (?:points|samples))\b[^\n\d]{0,12}([0-9]{1,9})", preamble)
    if declared and int(declared[1]) != len(columns[0]):
        raise InputError(f"{declared[1]} points are declared, but {len(columns[0])} follow. Is the file cut off?")
    return [
        Trace(
            np.ascontiguousarray(values),
            dt,
            unit,
            Recording(
                component=channel.title if len(channels) > 1 and channel.title else None,
                is_vertical=is_vertical(channel.name),
            ),
            label=str(channel.number),
            notes=tuple(notes) if channel is channels[0] else (),
        )
        for values, unit, channel in zip(columns, units, channels, strict=False)
    ]


def _is_acceleration(channel: Channel) -> bool:
    return channel.unit.dimension is Dimension.ACCELERATION if channel.unit else ACCELERATION.is_in(channel.name)


def _other_quantity(channel: Channel) -> str | None:
    dimension = channel.unit.dimension if channel.unit else None
    if dimension is Dimension.VELOCITY or (not dimension and VELOCITY.is_in(channel.name)):
        return "velocity"
    if dimension is Dimension.LENGTH or (
        not dimension and DISPLACEMENT.is_all_of(channel.name) and channel.name != "x"
    ):
        return "displacement"
    return None


def _stated_unit(preamble: str) -> Unit | None:
    texts = re.findall(
        r"(?i)\bunits?\s*(?:of|are|is|[=:,\t;])\s*([^\s,;]+)|accel\w*\s+(?:in\s+|[(\[])([^\s,;]+)", preamble
    )
    units = {unit for pair in texts for text in pair if (unit := find_unit(text))}
    return units.pop() if len(units) == 1 else None


def _accelerations(log: Log, clock: Channel | None, options: ReadOptions) -> tuple[list[Channel], list[str]]:
    """Return the channels to read, and any option that is needed to be sure of them."""
    others = [channel for channel in log.channels if channel != clock]
    if options.acceleration is not None:
        others = [log.channel(options.acceleration, "--acceleration")]
    chosen = list(filter(_is_acceleration, others)) or [one for one in others if not _other_quantity(one)]
    if not chosen:
        raise not_acceleration(next(filter(None, map(_other_quantity, others)), "only times"))
    if clock is None and len(chosen) > 1 and not (options.wrapped or all(channel.title for channel in chosen)):
        return chosen[:1], ["--acceleration COLUMN (or --wrapped, if each line holds several samples of one record)"]
    return chosen, []


def _clock(log: Log, notes: list[Note]) -> tuple[Channel | None, float | None]:
    """Return the column of times or of counts, if there is one, and the time step if that column shows it."""
    titled = [
        one for one in log.channels if TIME.is_all_of(one.name) or (one.unit and one.unit.dimension is Dimension.TIME)
    ]
    clock = (titled or log.channels)[0]
    if len(log.channels) == 1 or not (titled or not _is_acceleration(clock)):
        return None, None
    readings = log.read([clock])
    is_read = ~np.isnan(readings.values[:, 0])
    times, lines = readings.values[is_read, 0], readings.lines[is_read]
    if len(times) < 3 or not (titled or np.mean(np.diff(times) > 0) > 0.95):
        return None, None
    step = float(f"{(times[-1] - times[0]) / (len(times) - 1):.6g}")
    _require_even(log, times, lines.tolist(), step)
    if clock.unit and clock.unit.dimension is Dimension.TIME:
        return clock, step * clock.unit.size
    if not DT_RANGE_S[0] <= step <= DT_RANGE_S[1]:
        return clock, None
    detail = f"{describe(clock)} is taken as the time in seconds: no other unit gives a usable time step"
    notes.append(Note(IssueKind.ASSUMED, "motion", detail, step))
    return clock, step


def _require_even(log: Log, times: Floats, lines: list[int], step: float) -> None:
    if step <= 0 or np.abs(times - np.linspace(times[0], times[-1], len(times))).max() > _STEP_TOLERANCE * step:
        steps = np.diff(times)
        worst = int(np.abs(steps - np.median(steps)).argmax())
        cause = f"the time goes from {times[worst]:g} to {times[worst + 1]:g}, but an accelerogram needs even steps."
        raise log.error(cause, lines[worst + 1])


def _without_gaps(log: Log, channels: list[Channel]) -> Readings:
    """A sample cannot be dropped, as that would shift all later ones. Only remarks at the end can."""
    readings = log.read(channels)
    is_gap = np.isnan(readings.values)
    filled = np.flatnonzero(~is_gap.all(axis=1))
    end = filled[-1] + 1 if len(filled) else 0
    if (gaps := np.flatnonzero(is_gap[:end].any(axis=1))).size:
        raise log.error("a sample is missing, or the row holds no number.", int(readings.lines[gaps[0]]))
    return Readings(readings.values[:end], readings.lines[:end])


def _leading_header(readings: Readings, dt: float | None) -> int | None:
    """Return the last of some first lines whose values look like a factor, a time step or a count."""
    values = np.abs(readings.values[:, 0])
    for count in range(min(_HEADER_VALUES, len(values) - 20), 0, -1):
        value, following = values[count - 1], values[count : count + 20].max()
        is_count = abs(value - (len(values) - count)) <= _HEADER_VALUES and float(value).is_integer()
        is_step = value in (dt, *_USUAL_STEPS_S) and all(
            one >= 1 and one.is_integer() for one in values[: count - 1].tolist()
        )
        if value > 10 * following or is_count or is_step or (value == 1 and value > values[count:].max()):
            return int(readings.lines[count - 1])
    return None
