"""CSMIP's volume 2 files: for each channel a header, then acceleration, velocity and displacement."""

import itertools
import re

from colfrag.domain.errors import InputError
from colfrag.domain.motion import Recording
from colfrag.domain.units import find_unit
from colfrag.ingest.accelerograms.samples import NUMBER, Trace, header_number, is_vertical, number, read_block

_OPENING = re.compile(r"\s*corrected accelerogram", re.IGNORECASE)
_BLOCK = re.compile(
    rf"\s*([0-9]{{1,9}})\s+points of (accel|veloc|displ) data equally spaced at\s*({NUMBER})\s*sec(.*)", re.IGNORECASE
)
_WIDTH = 10


def read_csmip(text: str) -> list[Trace] | None:
    if not _OPENING.match(text[:1000]) or "chan" not in text[:200].lower():
        return None
    lines = text.split("\n")
    starts = [at for at, line in enumerate(lines) if _OPENING.match(line)]
    traces = [_trace(lines[start:end], start + 1) for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]
    if not any(line.lstrip().startswith("/&") for line in lines[starts[-1] :]):
        raise InputError("the file is cut off before the end of this channel, so others may be lost.", line=len(lines))
    return traces


def _trace(lines: list[str], first_line: int) -> Trace:
    blocks = [(at, found) for at, line in enumerate(lines) if (found := _BLOCK.match(line))]
    if not blocks or blocks[0][1][2].lower() != "accel":
        raise InputError("this channel has no acceleration. Is the file cut off?", line=first_line)
    at, block = blocks[0]
    closing = next((place for place, line in enumerate(lines) if line.lstrip().startswith("/&")), len(lines))
    end = blocks[1][0] if len(blocks) > 1 else closing
    width = re.search(r"\(\d+[fe]([1-9]\d?)\.", block[4], re.IGNORECASE)
    values = read_block(
        [*lines[at + 1 : end], ""],
        first_line + at + 1,
        int(block[1]),
        first_line + at,
        int(width[1]) if width else _WIDTH,
    )
    unit = re.search(r"(?:units:|\bin)\s*([\w/^]+)", block[4], re.IGNORECASE)
    header = [line.strip() for line in lines[:at] if line.strip()]
    channel = re.search(
        r"chan\s*([0-9]+)\s*:\s*(.*?)(?:\s{2,}|\s+from\b|$)", header[0] if header else "", re.IGNORECASE
    )
    station = next((below for line, below in itertools.pairwise(header) if re.match("(?i)station no", line)), "")
    recording = Recording(
        event=header[2] if len(header) > 2 else None,
        station=re.split(r"\s{2,}", station)[0] or None,
        component=channel[2] if channel else None,
        is_vertical=is_vertical(channel[2] if channel else None),
    )
    peak = next((line for line in header if re.match(r"(?i)peak\s+acceleration", line)), None)
    label = channel[1] if channel else ""
    return Trace(values, number(block[3]), find_unit(unit[1]) if unit else None, recording, label, header_number(peak))
