"""Loading files: read them all, store the good ones in one transaction, and measure the new tests."""

import os
from collections.abc import Iterable
from pathlib import Path

from colfrag.domain.errors import InputError
from colfrag.domain.read_options import NO_OPTIONS, ReadOptions
from colfrag.domain.sources import LoadedFile
from colfrag.domain.specimen import Catalogue, IssueKind
from colfrag.ingest.files import find_files
from colfrag.jobs.catalogue import refresh_catalogue
from colfrag.jobs.computing import Computing
from colfrag.jobs.file_sorter import Delivery, FileSorter, IngestReport
from colfrag.jobs.metrics import METRICS
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.recording import Job, recorded
from colfrag.jobs.stages import run_stages
from colfrag.jobs.workers import LocalWorkers
from colfrag.warehouse import files
from colfrag.warehouse.connection import database_path, reading, writing

TO_DROP_ROWS = "To drop them, load a table with only its title row from that path."
#: Data issues that mean a file did not have the effect that its user expects.
_TO_WARN_OF = ("specimen", "encoding", "history_file", "axial_load_ratio")


def ingest_files(
    paths: Iterable[str | os.PathLike[str]],
    database: str | os.PathLike[str] | None = None,
    *,
    options: ReadOptions = NO_OPTIONS,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> IngestReport:
    """Load files and folders into the database, which is created if need be.

    A bad file does not raise: it is in the report's `errors`, and the other files are loaded.
    """
    named = list(map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths))
    found, errors = find_files(named)
    if options.force_file is not None:
        found.pop(Path(options.force_file).resolve(), None)
        if len(found) > 1:
            raise InputError("--force-file belongs to one file of displacements. Name only that file.")
    if not found:
        return IngestReport(errors=errors or [InputError("there are no files to load in the given folders.")])
    return load(database_path(database), Delivery(named, found, errors, options), Computing(workers, None, progress))


def load(database: Path, delivery: Delivery, computing: Computing, *, with_metrics: bool = True) -> IngestReport:
    report = IngestReport(errors=list(delivery.errors))
    settings = {"paths": [path.absolute() for path in delivery.paths], "options": delivery.options.given}
    with recorded(database, "ingest", {**settings, "workers": computing.count}) as job:
        catalogue = _store(database, delivery, report, job, computing.progress)
        job.counts["specimens"] = len(catalogue.specimens)
        if with_metrics:
            with LocalWorkers(computing.count) as pool:
                [done] = run_stages(database, [(METRICS, catalogue.specimens)], pool, computing.progress)
            report.warnings += [f"{specimen} has no metrics: {reason}" for specimen, reason in done.mishaps.items()]
            job.counts |= {"computed": done.computed, "reused": done.reused}
        job.note("warning", report.warnings)
    return report


def _store(database: Path, delivery: Delivery, report: IngestReport, job: Job, progress: Progress) -> Catalogue:
    found = delivery.found
    with reading(database) as connection:
        known = files.fingerprints(connection)

    reader = FileSorter(report, known, delivery)
    for done, (real_path, file) in enumerate(found.items(), start=1):
        reader.read(real_path, file)
        progress("Reading files", done, len(found))
    reader.follow_moved_folders()
    with writing(database) as connection:
        files.move_files(connection, reader.moved, copied=[path for path in reader.moved if path.exists()])
        files.replace_files(connection, reader.new, still_present=found)
        catalogue = refresh_catalogue(connection)
        if reader.new:
            report.warnings += _lingering(files.loaded_files(connection), {file.path for file in reader.new})
    reader.judge_unknown_formats(catalogue)
    report.warnings += [
        issue.detail
        for issue in catalogue.issues
        if issue.property in _TO_WARN_OF and issue.kind is not IssueKind.CORRECTED
    ]
    notes = [(file.path.name, note) for file in reader.new for part in file.contents for note in part.notes]
    notes.sort(key=lambda pair: pair[1].property == "columns")
    report.warnings += [f"{name}: {note.detail}" for name, note in notes]

    job.note("error", report.errors)
    job.files += [{"path": str(one.path), "outcome": "loaded", "sha256": one.fingerprint.sha256} for one in reader.new]
    others = {"refused": [Path(error.path) for error in report.errors if error.path]}
    others |= {"skipped": report.skipped, "waiting": report.waiting}
    for outcome, paths in others.items():
        job.files += [{"path": str(path.resolve()), "outcome": outcome} for path in paths]
    job.counts |= {"loaded": len(report.loaded), "unchanged": len(report.unchanged)}
    job.counts |= {outcome: len(paths) for outcome, paths in others.items()}
    return catalogue


def _lingering(loaded: list[LoadedFile], new_paths: set[Path]) -> list[str]:
    """Warn of a file on the same specimens that a new one seems meant to replace: it is gone, or has the same name."""

    def subjects(file: LoadedFile) -> set[tuple[str, str | None]]:
        return {(file.kind, statement.specimen_id) for statement in file.statements}

    new = [file for file in loaded if file.path in new_paths]
    renewed, names = {subject for file in new for subject in subjects(file)}, {file.path.name for file in new}
    warnings = []
    for file in (file for file in loaded if subjects(file) & renewed):
        if not file.path.exists():
            warnings.append(f"{file.path} is gone, but its rows still apply where no newer file overrides them.")
        elif file.path.name in names and subjects(file) - renewed:
            warnings.append(f"{file.path} has rows that the new file of that name lacks, and they still apply.")
    return [f"{warning} {TO_DROP_ROWS}" for warning in warnings]
