"""Finding the files under the paths that a user names, and telling their formats."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from colfrag.domain.errors import InputError
from colfrag.domain.sources import FileContents
from colfrag.ingest.own_tables import read_own_table
from colfrag.ingest.peer_history import read_peer_history
from colfrag.ingest.peer_html import read_peer_html
from colfrag.ingest.peer_table import read_peer_table
from colfrag.ingest.peer_xml import read_peer_xml
from colfrag.ingest.text import decode

_DATA_SUFFIXES = {"", ".txt", ".csv", ".tsv", ".tab", ".dat", ".prn", ".xml", ".html", ".htm"}
_LITTER = (".", "~$", "__MACOSX")


class UnknownFormatError(InputError):
    """The file is in none of the formats that colfrag reads."""


@dataclass(frozen=True)
class FoundFile:
    """`path` is as the user would write it, and `was_named` tells it from a file met in a folder."""

    path: Path
    was_named: bool

    @property
    def may_hold_data(self) -> bool:
        return self.was_named or self.path.suffix.lower() in _DATA_SUFFIXES


def find_files(paths: Iterable[Path]) -> tuple[dict[Path, FoundFile], list[InputError]]:
    """Return the files by their real path, in a fixed order, and the paths that could not be searched."""
    found: dict[Path, FoundFile] = {}
    errors: list[InputError] = []
    for path in paths:
        if path.is_dir():
            for file in _walk(path, errors):
                found.setdefault(file.resolve(), FoundFile(file, was_named=False))
        elif path.is_file():
            found[path.resolve()] = FoundFile(path, was_named=True)
        else:
            errors.append(InputError("there is no such file or folder.", path))
    return found, errors


def _walk(folder: Path, errors: list[InputError]) -> Iterator[Path]:
    def note(error: OSError) -> None:
        errors.append(InputError(f"the folder cannot be read ({error.strerror}).", Path(error.filename)))

    visited = set()
    for parent, folders, names in os.walk(folder, onerror=note, followlinks=True):
        visited.add(Path(parent).resolve())
        folders[:] = sorted(
            name for name in folders if not name.startswith(_LITTER) and Path(parent, name).resolve() not in visited
        )
        files = (Path(parent, name) for name in sorted(names) if not name.startswith(_LITTER))
        yield from (file for file in files if file.is_file())


def read_contents(data: bytes, file_stem: str) -> FileContents:
    """Read a file in whichever known format its contents show."""
    decoded = decode(data)
    text = decoded.text
    if not text.strip():
        raise UnknownFormatError("the file is empty.", line=1)
    contents = (
        read_peer_xml(text)
        or read_peer_html(text, file_stem)
        or read_peer_table(text)
        or read_own_table(text)
        or read_peer_history(text)
    )
    if contents is None:
        raise UnknownFormatError(
            "the format is not recognised. A table needs a column specimen_id or peer_id, or PEER's titles; "
            "a history needs a title line and then its number of points.",
            line=1,
        )
    return replace(contents, assumed_encoding=decoded.assumed_encoding)
