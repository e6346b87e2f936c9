"""The loaded files and what each says."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from colfrag.domain.sources import FileContents, FileKind, HistorySummary, LoadedFile, Statement
from colfrag.warehouse.connection import Connection, insert


@dataclass(frozen=True)
class NewFile:
    path: Path
    sha256: str
    contents: FileContents


def file_hashes(connection: Connection) -> dict[Path, str]:
    rows = connection.execute("SELECT path, sha256 FROM colfrag_store.files").fetchall()
    return {Path(path): sha256 for path, sha256 in rows}


def move_files(connection: Connection, new_paths: dict[Path, Path], copied: Collection[Path]) -> None:
    """Give files their new paths. One that was only `copied` remembers its old path as well."""
    connection.execute(
        """UPDATE colfrag_store.files
        SET path = new,
            copies = CASE WHEN old IN (SELECT unnest(?::TEXT[])) THEN list_distinct(copies || [old]) ELSE copies END
        FROM (SELECT unnest(?::TEXT[]) AS old, unnest(?::TEXT[]) AS new) WHERE path = old""",
        [list(map(str, paths)) for paths in (copied, new_paths, new_paths.values())],
    )


def replace_files(connection: Connection, files: Sequence[NewFile], still_present: Collection[Path]) -> None:
    """Store the files, each in place of whatever was loaded from its path before.

    That holds even if a copy was loaded from elsewhere in between, unless the copy is `still_present` now.
    """
    [(last_id,)] = connection.execute("SELECT coalesce(max(file_id), 0) FROM colfrag_store.files").fetchall()
    connection.execute(
        """DELETE FROM colfrag_store.files WHERE path IN (SELECT unnest($1::TEXT[]))
        OR (list_has_any(copies, $1::TEXT[]) AND path NOT IN (SELECT unnest($2::TEXT[])))""",
        [[str(file.path) for file in files], list(map(str, still_present))],
    )
    connection.execute(
        "UPDATE colfrag_store.files SET copies = [] WHERE list_has_any(copies, ?::TEXT[])",
        [[str(file.path) for file in files]],
    )
    connection.execute(
        "DELETE FROM colfrag_store.recorded_histories WHERE file_id NOT IN (SELECT file_id FROM colfrag_store.files)"
    )
    now = datetime.now(UTC).replace(tzinfo=None)
    rows, histories = [], []
    for file_id, file in enumerate(files, start=last_id + 1):
        recorded = file.contents.recorded
        rows.append(
            {
                "file_id": file_id,
                "path": str(file.path),
                "sha256": file.sha256,
                "kind": file.contents.kind,
                "loaded_at": now,
                "assumed_encoding": file.contents.assumed_encoding,
                "statements": json.dumps([vars(statement) for statement in file.contents.statements]),
                "summary": json.dumps(asdict(recorded.summary)) if recorded else None,
            }
        )
        if recorded:
            histories.append({"file_id": file_id, **vars(recorded.history), "axial_load_kn": recorded.axial_load_kn})
    insert(connection, "files", rows)
    insert(connection, "recorded_histories", histories)


def loaded_files(connection: Connection) -> list[LoadedFile]:
    rows = connection.execute(
        "SELECT file_id, path, kind, statements, summary, assumed_encoding FROM colfrag_store.files ORDER BY file_id"
    ).fetchall()
    return [
        LoadedFile(
            file_id,
            Path(path),
            FileKind(kind),
            tuple(Statement(**{**fields, "doubts": tuple(fields["doubts"])}) for fields in json.loads(statements)),
            HistorySummary(**json.loads(summary)) if summary else None,
            assumed_encoding,
        )
        for file_id, path, kind, statements, summary, assumed_encoding in rows
    ]
