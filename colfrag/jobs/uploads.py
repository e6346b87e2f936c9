"""A force-displacement file that comes as bytes: looking into it, and adding it to the database as a test."""

import re
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import pyarrow as pa

from colfrag.domain.errors import InputError
from colfrag.domain.properties import Value
from colfrag.domain.read_options import NO_OPTIONS, ReadOptions
from colfrag.ingest.disk import read_file
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.survey import Survey, survey_file
from colfrag.ingest.text import naming
from colfrag.ingest.values import specimen_id
from colfrag.jobs.history_file import HysteresisReport, examine_history
from colfrag.jobs.ingest import ingest_files
from colfrag.jobs.similar_tests import loaded_specimens
from colfrag.jobs.table_files import table_bytes
from colfrag.warehouse.connection import reading
from colfrag.warehouse.exclusions import stored_exclusions

__all__ = ["Channel", "Survey", "Upload", "add_test", "examine_upload", "survey_upload"]


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    def write(self, folder: Path, prefix: str) -> Path:
        """The name comes from a browser, so only its plain characters are kept."""
        path = folder / f"{prefix}_{re.sub(r'[^A-Za-z0-9.-]', '_', self.name)[-80:]}"
        path.write_bytes(self.data)
        return path


def survey_upload(upload: Upload, options: ReadOptions) -> Survey:
    with naming(Path(upload.name)):
        return survey_file(upload.data, options)


def examine_upload(upload: Upload, forces: Upload | None, options: ReadOptions) -> HysteresisReport:
    with _scratch(PurePath(upload.name)) as folder:
        return examine_history(*_written(upload, forces, options, folder, "upload"))


def add_test(
    database: Path, upload: Upload, forces: Upload | None, options: ReadOptions, label: str, values: Mapping[str, Value]
) -> tuple[str, list[str]]:
    """Keep the files in a folder beside the database, and load them. Return the id, and any warnings.

    Nothing is kept unless all can be read, and no specimen is replaced.
    """
    new_id, prefix = specimen_id(label.strip()), uuid.uuid4().hex[:8]
    if database.exists() and new_id in _taken_ids(database):
        raise InputError(f"there is a specimen {new_id} already. Choose another id.")

    def write(folder: Path) -> list[tuple[Path, ReadOptions]]:
        history = _written(upload, forces, options, folder, prefix)
        row = {"specimen_id": new_id, **values, "history_file": history[0].name}
        table = Upload("specimen.xlsx", table_bytes(pa.Table.from_pylist([row]), "xlsx"))
        return [history, (table.write(folder, f"{prefix}-table"), NO_OPTIONS)]

    with _scratch(None) as folder:
        for path, own in write(folder):
            read_file(path, own, None)
    kept = database.with_name(f"{database.stem}_uploads")
    try:
        kept.mkdir(parents=True, exist_ok=True)
        files = write(kept)
    except OSError as error:
        raise InputError(f"the files cannot be kept here ({error.strerror}).", kept) from error
    for path, own in files:  # Each has its own options. The table comes last, so no specimen lacks its history.
        report = ingest_files([path], database, options=own, workers=1)
        if report.errors:
            raise report.errors[0]
    return new_id, [warning for warning in report.warnings if new_id in warning]


def _taken_ids(database: Path) -> set[str]:
    with reading(database) as connection:
        removed = {one.specimen_id for one in stored_exclusions(connection)}
    return removed | loaded_specimens(database).keys()


def _written(
    upload: Upload, forces: Upload | None, options: ReadOptions, folder: Path, prefix: str
) -> tuple[Path, ReadOptions]:
    force_file = str(forces.write(folder, f"{prefix}-forces")) if forces else None
    return upload.write(folder, prefix), replace(options, force_file=force_file)


@contextmanager
def _scratch(shown: PurePath | None) -> Iterator[Path]:
    """An error names the file as the user knows it, or none."""
    with tempfile.TemporaryDirectory(prefix="colfrag-") as folder:
        try:
            yield Path(folder)
        except InputError as error:
            raise InputError(error.cause, shown, error.line if shown else None) from error
