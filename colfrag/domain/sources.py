"""What a file says, before it is weighed against other files."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from colfrag.domain.arrays import Floats
from colfrag.domain.properties import Value
from colfrag.domain.specimen import History


class FileKind(StrEnum):
    """In rising order of authority over a specimen's properties."""

    PROPERTY_TABLE = "property_table"
    RECORD = "record"
    DAMAGE_TABLE = "damage_table"
    CORRECTIONS = "corrections"
    HISTORY = "history"


@dataclass(frozen=True)
class Statement:
    """One row or record. In a correction, a value of None withdraws what other files say.

    A record page carries no id: `id_is_from_file_name` then asks for a check against the name.
    """

    specimen_id: str | None
    values: Mapping[str, Value | None]
    line: int | None = None
    reason: str | None = None
    history_link: str | None = None
    id_is_from_file_name: bool = False
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class HistorySummary:
    """What the checks across files need to know of a history, without its points."""

    digest: str
    max_displacement_mm: float
    max_force_kn: float
    first_displacement_mm: float
    largest_step_mm: float
    force_opposes_displacement: bool
    least_axial_load_kn: float | None
    most_axial_load_kn: float | None


@dataclass(frozen=True, eq=False)
class RecordedHistory:
    history: History
    axial_load_kn: Floats | None
    summary: HistorySummary


@dataclass(frozen=True)
class FileContents:
    kind: FileKind
    statements: tuple[Statement, ...] = ()
    recorded: RecordedHistory | None = None
    assumed_encoding: str | None = None


@dataclass(frozen=True)
class LoadedFile:
    """A file as the warehouse remembers it. Ids rise in the order of loading."""

    file_id: int
    path: Path
    kind: FileKind
    statements: tuple[Statement, ...]
    summary: HistorySummary | None
    assumed_encoding: str | None
