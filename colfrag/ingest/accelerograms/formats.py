"""Telling an accelerogram's format."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import FileContents, FileKind
from colfrag.ingest.accelerograms.at2 import read_at2
from colfrag.ingest.accelerograms.cosmos import read_cosmos
from colfrag.ingest.accelerograms.csmip import read_csmip
from colfrag.ingest.accelerograms.esm import read_esm
from colfrag.ingest.accelerograms.knet import read_knet
from colfrag.ingest.accelerograms.plain import read_plain
from colfrag.ingest.accelerograms.plain_heading import read_wrapped
from colfrag.ingest.accelerograms.samples import Trace, finish, not_acceleration
from colfrag.ingest.accelerograms.smc import read_smc
from colfrag.ingest.logs.log import Log

#: SMC files may quote another format's header in their comments, so they are tried first.
_READERS = {
    "smc": read_smc,
    "cosmos": read_cosmos,
    "csmip": read_csmip,
    "esm": read_esm,
    "knet": read_knet,
    "at2": read_at2,
}
_LONGEST_RECORD = 10**7
_OTHER_SUFFIXES = {".vt2": "velocity", ".vel": "velocity", ".dt2": "displacement", ".dis": "displacement"}


def read_accelerogram(text: str, name: str, options: ReadOptions) -> FileContents | None:
    """Read a file in any of the agencies' formats."""
    if (
        re.match(r".*[,;\t]\n", text[:1000]) and len(text) < _LONGEST_RECORD
    ):  # A spreadsheet fills each line up with delimiters.
        text = re.sub(r"(?<![,;\t])[,;\t]+\n", "\n", text)
    for form, reader in _READERS.items():
        if traces := reader(text):
            return _contents(traces, name, form, options)
    return None


def read_wrapped_accelerogram(text: str, name: str, options: ReadOptions) -> FileContents | None:
    _refuse_by_suffix(name)
    trace = read_wrapped(text, options)
    return _contents([trace], name, "plain", options) if trace else None


def read_plain_accelerogram(log: Log, name: str, options: ReadOptions) -> FileContents:
    _refuse_by_suffix(name)
    return _contents(read_plain(log, options), name, "plain", options)


def _refuse_by_suffix(name: str) -> None:
    if quantity := _OTHER_SUFFIXES.get(PurePosixPath(name).suffix.lower()):
        raise not_acceleration(quantity)


def _contents(traces: list[Trace], name: str, form: str, options: ReadOptions) -> FileContents:
    labels = [trace.label for trace in traces]
    if len(traces) == 1:
        labels = [""]
    elif len(set(labels)) < len(labels):
        labels = [str(place) for place in range(1, len(labels) + 1)]
    finished = [
        finish(replace(trace, label=label), name, form, options) for trace, label in zip(traces, labels, strict=True)
    ]
    notes = tuple(note for _, notes in finished for note in notes)
    return FileContents(FileKind.MOTION, motions=tuple(motion for motion, _ in finished), notes=notes)
