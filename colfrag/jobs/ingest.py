"""Loading files: read them all, store the good ones in one transaction, and measure the new tests."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from colfrag.domain.errors import InputError
from colfrag.domain.sources import LoadedFile
from colfrag.domain.specimen import Catalogue, IssueKind
from colfrag.ingest.files import FoundFile, UnknownFormatError, find_files, read_contents
from colfrag.ingest.linking import is_expected_history
from colfrag.jobs.catalogue import refresh_catalogue
from colfrag.jobs.metrics import METRICS
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.stages import run_stage
from colfrag.jobs.workers import Workers
from colfrag.warehouse import files
from colfrag.warehouse.connection import database_path, writing

#: Data issues that mean a file did not have the effect that its user expects.
_TO_WARN_OF = ("specimen", "encoding", "history_file")


@dataclass
class IngestReport:
    """What became of each file. Nothing was loaded from a file that has an error."""

    loaded: list[Path] = field(default_factory=list)
    unchanged: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def ingest_files(
    paths: Iterable[str | os.PathLike[str]],
    database: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> IngestReport:
    """Load files and folders into the database, which is created if need be.

    A bad file does not raise: it is in the report's `errors`, and the other files are loaded.
    """
    target = database_path(database)
    found, errors = find_files(map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths))
    report = IngestReport(errors=errors)
    if not found:
        report.errors = errors or [InputError("there are no files to load in the given folders.")]
        return report
    with writing(target) as connection:
        known = files.file_hashes(connection)

    reader = _Reader(report, known, elsewhere=known.keys() - found.keys())
    for done, (real_path, file) in enumerate(found.items(), start=1):
        reader.read(real_path, file)
        progress("Reading files", done, len(found))
    reader.follow_moved_folders()
    with writing(target) as connection:
        files.move_files(connection, reader.moved, copied=[path for path in reader.moved if path.exists()])
        files.replace_files(connection, reader.new, still_present=found)
        catalogue = refresh_catalogue(connection)
        report.warnings += _lingering(files.loaded_files(connection), {file.path for file in reader.new})
    reader.judge_unknown_formats(catalogue)
    report.warnings += [
        issue.detail
        for issue in catalogue.issues
        if issue.property in _TO_WARN_OF and issue.kind is not IssueKind.CORRECTED
    ]

    with Workers(workers) as pool:
        measured = run_stage(target, METRICS, catalogue.specimens, pool, progress)
    report.warnings += [f"{specimen} has no metrics: {reason}" for specimen, reason in measured.mishaps.items()]
    return report


def _lingering(loaded: list[LoadedFile], new_paths: set[Path]) -> list[str]:
    """Warn of a file that a new one seems meant to replace: gone from the disk, and on the same specimens."""

    def subjects(file: LoadedFile) -> set[tuple[str, str | None]]:
        return {(file.kind, statement.specimen_id) for statement in file.statements}

    renewed = {subject for file in loaded if file.path in new_paths for subject in subjects(file)}
    return [
        f"{file.path} is gone, but its rows still apply where no newer file overrides them. "
        "To drop them, load a table with only its title row from that path."
        for file in loaded
        if subjects(file) & renewed and not file.path.exists()
    ]


class _Reader:
    """Sorts files into new, unchanged, moved and bad."""

    def __init__(self, report: IngestReport, known: dict[Path, str], elsewhere: set[Path]) -> None:
        self.report = report
        self.known = known
        self.twins = {(path.name, known[path]): path for path in sorted(elsewhere)}
        self.new: list[files.NewFile] = []
        self.moved: dict[Path, Path] = {}
        self.unknown: list[tuple[Path, InputError]] = []

    def read(self, real_path: Path, file: FoundFile) -> None:
        if not file.may_hold_data and real_path not in self.known:
            self.report.skipped.append(file.path)
            return
        try:
            self._read(real_path, file)
        except InputError as error:
            was_loaded = real_path in self.known
            outcome = "What was loaded from it before is kept." if was_loaded else "Nothing was loaded from this file."
            named = InputError(f"{error.cause} {outcome}", file.path, error.line)
            if isinstance(error, UnknownFormatError) and not (file.was_named or was_loaded):
                self.unknown.append((file.path, named))
            else:
                self.report.errors.append(named)

    def _read(self, real_path: Path, file: FoundFile) -> None:
        try:
            str(real_path).encode()
            data = real_path.read_bytes()
        except UnicodeError as error:
            raise InputError("the file's name is not valid Unicode; rename it.") from error
        except OSError as error:
            raise InputError(f"the file cannot be read ({error.strerror}).") from error
        sha256 = hashlib.sha256(data).hexdigest()
        if self.known.get(real_path) == sha256:
            self.report.unchanged.append(file.path)
        elif real_path not in self.known and (twin := self.twins.pop((real_path.name, sha256), None)):
            self.moved[twin] = real_path
            self.report.unchanged.append(file.path)
        else:
            self.new.append(files.NewFile(real_path, sha256, read_contents(data, real_path.stem)))
            self.report.loaded.append(file.path)

    def follow_moved_folders(self) -> None:
        """A file that changed is still the same file if its folder was moved, as its unchanged neighbours show."""
        origins = {new.parent: old.parent for old, new in self.moved.items()}
        for file in self.new:
            if file.path not in self.known and file.path.parent in origins:
                old = origins[file.path.parent] / file.path.name
                if old in self.known and old not in self.moved and not old.exists():
                    self.moved[old] = file.path

    def judge_unknown_formats(self, catalogue: Catalogue) -> None:
        """A folder may hold notes and photographs, but a text file that is named like a history must be one."""
        for path, error in self.unknown:
            if is_expected_history(path, catalogue.specimens):
                self.report.errors.append(error)
            else:
                self.report.skipped.append(path)
        if self.report.skipped and not (self.report.loaded or self.report.unchanged or self.report.errors):
            self.report.errors.append(InputError("none of the files is in a format that colfrag reads."))
