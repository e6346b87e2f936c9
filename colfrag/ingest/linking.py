"""Which history file belongs to which specimen."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from colfrag.domain.sources import FileKind, LoadedFile
from colfrag.domain.specimen import DataIssue, IssueKind, Specimen
from colfrag.ingest.merge import Draft


def link_histories(
    drafts: Sequence[Draft], files: Sequence[LoadedFile]
) -> tuple[dict[str, LoadedFile], list[DataIssue]]:
    """Return each specimen's history, and an issue for each history that found no specimen.

    A `history_file` value comes first, then the record's link, then a file named after the id.
    """
    histories = sorted((file for file in files if file.kind is FileKind.HISTORY), key=lambda file: file.file_id)
    candidates = _named_by_tables(drafts, histories)
    claimed = {file.file_id for named in candidates.values() for file in named}
    free = [file for file in histories if file.file_id not in claimed]
    unnamed = [draft for draft in drafts if "history_file" not in draft.values]

    by_link = defaultdict(list)
    by_label = defaultdict(list)
    for draft in unnamed:
        by_link[(draft.history_link or "").lower()].append(draft)
        for label in _labels(draft.specimen_id):
            by_label[label].append(draft)
    for file in free:
        if file.path.name.lower() not in by_link and (nearest := _nearest(by_label[_label(file.path.stem)], file)):
            candidates[nearest.specimen_id].append(file)
    for file in free:
        for draft in by_link.get(file.path.name.lower(), []):
            candidates[draft.specimen_id].append(file)

    placed = {file.file_id for named in candidates.values() for file in named}
    orphans = [
        DataIssue(None, IssueKind.MISSING, "specimen", f"{file.path} waits for its specimen", file_id=file.file_id)
        for file in histories
        if file.file_id not in placed
    ]
    chosen = {draft.specimen_id: _choose(draft, candidates[draft.specimen_id]) for draft in drafts}
    return {specimen_id: file for specimen_id, file in chosen.items() if file}, orphans


def is_expected_history(path: Path, specimens: Sequence[Specimen]) -> bool:
    """Whether the file has the name that some specimen's history would have."""
    return any(
        path.name.lower() == (specimen.expected_history or "").replace("\\", "/").rpartition("/")[2].lower()
        or _label(path.stem) in _labels(specimen.specimen_id)
        for specimen in specimens
    )


def _named_by_tables(drafts: Sequence[Draft], histories: list[LoadedFile]) -> dict[str, list[LoadedFile]]:
    """Match `history_file` as a path from its table's folder, or else as the end of just one path."""
    by_path = {file.path: file for file in histories}
    wanted = {
        draft.specimen_id: (draft, Path(str(draft.values["history_file"]).replace("\\", "/")))
        for draft in drafts
        if "history_file" in draft.values
    }
    found: dict[str, list[LoadedFile]] = defaultdict(list)
    for specimen_id, (draft, path) in wanted.items():
        if file := by_path.get(Path(os.path.normpath(draft.files["history_file"].path.parent / path))):
            found[specimen_id].append(file)
    exact = {named[0].file_id for named in found.values()}
    by_name = defaultdict(list)
    for file in histories:
        if file.file_id not in exact:
            by_name[file.path.name.lower()].append(file)
    for specimen_id, (draft, path) in wanted.items():
        namesakes = by_name[path.name.lower()]
        if specimen_id not in found and len(namesakes) == 1:
            found[specimen_id] = list(namesakes)
            draft.note(IssueKind.ASSUMED, "history_file", f'"{path}" is taken to be {namesakes[0].path}')
    return found


def _labels(specimen_id: str) -> set[str]:
    return {_label(specimen_id), _label(specimen_id.partition(":")[2])}


def _label(text: str) -> str:
    """Make 007 equal to 7, and peer_7 to peer:7."""
    return re.sub(r"(?<![^_])0+(?=\d+$)", "", re.sub(r"[:\s_-]+", "_", text.lower()))


def _nearest(drafts: list[Draft], file: LoadedFile) -> Draft | None:
    """Of specimens with the same label, return the one whose table lies nearest, if there is just one."""

    def shared_folders(draft: Draft) -> int:
        return len(set(draft.described_in.path.parents) & set(file.path.parents))

    most = max(map(shared_folders, drafts), default=0)
    nearest = [draft for draft in drafts if shared_folders(draft) == most]
    return nearest[0] if len(nearest) == 1 else None


def _choose(draft: Draft, files: list[LoadedFile]) -> LoadedFile | None:
    if not files:
        expected = draft.expected_history
        detail = f'the history "{expected}" is not loaded' if expected else "no history is loaded"
        draft.note(IssueKind.MISSING, "history", detail)
        return None
    chosen = draft.files["history"] = files[-1]
    for other in files[:-1]:
        if other.summary != chosen.summary:
            draft.note(IssueKind.SUSPECT, "history", f"{chosen.path} is used, and {other.path} differs from it")
    return chosen
