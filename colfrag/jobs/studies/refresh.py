"""Bringing stored studies to the current calibration. Their structures stay, so their dynamic runs are used again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from colfrag.domain.errors import ColfragError, InputError
from colfrag.ingest.study_files import read_study
from colfrag.jobs.computing import Computing
from colfrag.jobs.recording import recorded
from colfrag.jobs.studies.assess import run_study
from colfrag.jobs.studies.frames import DescribedFrame, with_earlier_tests
from colfrag.jobs.studies.inputs import StudyInputs, read_inputs
from colfrag.jobs.studies.report import check_report_path
from colfrag.warehouse.connection import reading
from colfrag.warehouse.studies import StoredStudy, stored_studies


@dataclass
class RefreshReport:
    summaries: list[dict[str, Any]] = field(default_factory=list)
    errors: list[ColfragError] = field(default_factory=list)


def refresh_studies(database: Path, names: Sequence[str], computing: Computing) -> RefreshReport:
    """Refresh those of the named studies, or of all, that are outdated. One that fails stays as it was."""
    with reading(database) as connection:
        stored = stored_studies(connection)
    if unknown := [name for name in names if name not in stored]:
        raise InputError(f'there is no study "{unknown[0]}". The view studies lists them.', database)
    report = RefreshReport()
    with recorded(database, "refresh", {"studies": names, **computing.settings}, changes_data=False) as job:
        for before in (one for one in stored.values() if one.is_outdated and one.study in (names or stored)):
            try:
                inputs = read_inputs(
                    Path(before.source_file), database, Path(before.motions) if before.motions else None
                )
                if inputs.study.name != before.study:
                    raise InputError(f'this is no longer the study "{before.study}".', inputs.study.path)
                report.summaries.append(_run_again(inputs, before, database, computing))
            except ColfragError as error:
                report.errors.append(error)
        job.note("error", report.errors)
        job.counts["assessed"] = len(report.summaries)
    return report


def keep_up_to_date(path: Path, database: Path, computing: Computing) -> dict[str, Any] | None:
    """Run the study if it is new, changed or outdated, with its report beside it. Return the summary if it was run."""
    with reading(database) as connection:
        before = stored_studies(connection).get(read_study(path).name)
    inputs = read_inputs(path, database, None)
    if before and before.inputs_key == inputs.key and not before.is_outdated:
        return None
    if before and before.inputs_key == inputs.key:
        inputs = _with_same_structure(inputs, before)
    check_report_path(report := path.with_suffix(".html"), is_named=False)
    return run_study(inputs, database, report, computing, verify=False)


def _run_again(inputs: StudyInputs, before: StoredStudy, database: Path, computing: Computing) -> dict[str, Any]:
    if before.inputs_key == inputs.key:
        inputs = _with_same_structure(inputs, before)
    elif before.inputs_key:
        inputs.notes.warnings.append("the study's file, or something that it names, had changed too since its last run")
    report = Path(before.report) if before.report else inputs.study.path.with_suffix(".html")
    check_report_path(report, is_named=False)
    verify = bool(before.verify and inputs.study.settings.ida.progressive)
    return run_study(inputs, database, report, computing, verify=verify)


def _with_same_structure(inputs: StudyInputs, before: StoredStudy) -> StudyInputs:
    if isinstance(inputs.structure, DescribedFrame) and before.hinge_tests:
        return replace(inputs, structure=with_earlier_tests(inputs.structure, before.hinge_tests, inputs.notes))
    return inputs
