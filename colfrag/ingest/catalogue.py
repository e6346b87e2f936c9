"""All loaded files, put together into specimens."""

from collections.abc import Sequence

from colfrag.domain.errors import AnalysisError
from colfrag.domain.properties import DAMAGE_PROPERTIES
from colfrag.domain.sources import LoadedFile
from colfrag.domain.specimen import Catalogue, DataIssue, IssueKind, Specimen
from colfrag.ingest import checks, completion
from colfrag.ingest.linking import link_histories
from colfrag.ingest.merge import Draft, merge_statements
from colfrag.ingest.series import assign_series


def assemble(files: Sequence[LoadedFile]) -> Catalogue:
    drafts, unplaced = merge_statements(files)
    assign_series(drafts)
    histories, orphans = link_histories(drafts, files)
    first_with_history: dict[str, str] = {}
    specimens = [_specimen(draft, histories.get(draft.specimen_id), first_with_history) for draft in drafts]
    encodings = [
        DataIssue(
            None,
            IssueKind.ASSUMED,
            "encoding",
            f"{file.path.name} was read as {file.assumed_encoding}: if names look wrong, save it as UTF-8",
            file_id=file.file_id,
        )
        for file in files
        if file.assumed_encoding and file.statements
    ]
    issues = [issue for draft in drafts for issue in draft.issues]
    return Catalogue(tuple(specimens), (*issues, *unplaced, *orphans, *encodings))


def _specimen(draft: Draft, history_file: LoadedFile | None, first_with_history: dict[str, str]) -> Specimen:
    measured_length = completion.measured_length_mm(draft)
    column = rig = no_column_reason = no_rig_reason = history_suspicion = None
    try:
        column = completion.column(draft, measured_length)
        checks.check_section(draft, column.section)
    except AnalysisError as error:
        no_column_reason = str(error)
        draft.note(IssueKind.MISSING, "section", no_column_reason)
    try:
        rig = completion.loading_rig(draft, measured_length)
    except AnalysisError as error:
        no_rig_reason = str(error)
        draft.note(IssueKind.MISSING, "top_length_mm", no_rig_reason)
    if "failure_mode" not in draft.values:
        draft.note(IssueKind.MISSING, "failure_mode", "no failure mode is reported")

    summary = history_file.summary if history_file else None
    if summary:
        checks.check_history(draft, summary)
        first = first_with_history.setdefault(summary.digest, draft.specimen_id)
        if first != draft.specimen_id:
            history_suspicion = f"the history is the same as that of {first}"
            draft.note(IssueKind.SUSPECT, "history", history_suspicion)
        if column and (doubt := checks.doubt_about_units(column, summary)):
            history_suspicion = f"the history of {draft.specimen_id} may not be in mm and kN: {doubt}"
            draft.note(IssueKind.SUSPECT, "history_file", history_suspicion)
    return Specimen(
        specimen_id=draft.specimen_id,
        properties={name: value for name, value in draft.values.items() if name not in DAMAGE_PROPERTIES},
        property_files={name: draft.files.get(name, draft.described_in).file_id for name in draft.values},
        file_id=draft.described_in.file_id,
        column=column,
        no_column_reason=no_column_reason,
        rig=rig,
        no_rig_reason=no_rig_reason,
        expected_history=draft.expected_history,
        history_file_id=history_file.file_id if history_file else None,
        history_digest=summary.digest if summary else None,
        history_suspicion=history_suspicion,
        observations=checks.observations(draft, summary),
    )
