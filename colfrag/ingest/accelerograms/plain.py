"""Accelerograms as plain columns, with or without a column of times."""

import re
from itertools import pairwise

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.errors import InputError
from colfrag.domain.motion import Recording
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import Note
from colfrag.domain.specimen import IssueKind
from colfrag.domain.units import Dimension
from colfrag.ingest.accelerograms.plain_heading import (
    UNCLEAR,
    check_count,
    lacking_options,
    leading_header,
    refuse_other_quantities,
    skip_option,
    stated_step_s,
)
from colfrag.ingest.accelerograms.samples import DT_RANGE_S, Trace, is_vertical, not_acceleration, stated_unit
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.log import Log, Readings, describe
from colfrag.ingest.logs.vocabulary import ACCELERATION, DISPLACEMENT, TIME, VELOCITY
from colfrag.ingest.unsettled import ask_for

_STEP_TOLERANCE = 0.3


def holds_motion(log: Log) -> bool:
    """Whether the titles say so. A table of spectra or of peaks has accelerations too, but no times."""
    has_acceleration = any(map(_is_acceleration, log.channels))
    return has_acceleration and (len(log.channels) == 1 or any(TIME.is_in(one.name) for one in log.channels))


def read_plain(log: Log, options: ReadOptions) -> list[Trace]:
    heading = log.layout.preamble
    if not any(map(_is_acceleration, log.channels)):
        refuse_other_quantities(heading)
    if len(re.findall(r"\.\d+(?:[eEdD][+-]\d+)?-\d*\.\d", log.text[:20_000])) > 2:
        raise ask_for("the numbers run together, like the samples of one record", ["--wrapped"])
    notes: list[Note] = []
    clock, dt = _clock(log, notes)
    dt = dt or stated_step_s(heading) or options.dt
    channels, needed = _accelerations(log, clock, options)
    units = [channel.unit or (None if channel.is_scaled else stated_unit(heading)) for channel in channels]
    readings = _without_gaps(log, channels)
    columns = list(readings.values.T)
    if len(channels) > 1 and _holds_other_series(columns):
        needed.append("--acceleration COLUMN (some columns look like times, velocities or displacements)")
    if clock is None and options.skip_lines is None and (count := leading_header(columns[0], dt)):
        needed.append(skip_option(columns[0][:count], int(readings.lines[count - 1])))
    needed += lacking_options(dt, all(units), options)
    if needed or dt is None:
        raise ask_for(UNCLEAR, needed, log.listing())
    check_count(heading, len(columns[0]))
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


def _holds_other_series(columns: list[Floats]) -> bool:
    """Whether a column only rises, or changes in step with the one before it as an integral does."""
    if any((np.diff(values) > 0).all() for values in columns):
        return True
    with np.errstate(all="ignore"):
        return any(
            abs(np.corrcoef(one[1:] + one[:-1], np.diff(other))[0, 1]) > 0.95
            for one, other in pairwise(columns)
            if len(one) > 3
        )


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


def _accelerations(log: Log, clock: Channel | None, options: ReadOptions) -> tuple[list[Channel], list[str]]:
    """Return the channels to read, and any option that is needed to be sure of them."""
    others = [channel for channel in log.channels if channel != clock]
    if options.acceleration is not None:
        others = [log.channel(options.acceleration, "--acceleration")]
    chosen = list(filter(_is_acceleration, others)) or [one for one in others if not _other_quantity(one)]
    if not chosen:
        raise not_acceleration(next(filter(None, map(_other_quantity, others)), "only times"))
    if clock is None and len(chosen) > 1 and not all(channel.title for channel in chosen):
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
    if not titled and len(log.channels) > 3 and (np.diff(log.read([log.channels[2]]).values[:-1, 0]) > 0).all():
        raise InputError("each line holds several pairs of time and acceleration. Write one pair a line.")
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
