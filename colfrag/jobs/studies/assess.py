"""Running a study from its file."""

import os
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from colfrag.analysis.demand.tracing import FixedSteps, HuntAndFill, Tracing
from colfrag.analysis.hazard.curves import fit_power_law
from colfrag.analysis.motions.measures import intensity
from colfrag.analysis.solver.library import solver_version
from colfrag.domain.errors import SolverError
from colfrag.domain.hazard import HazardCurve, IntensityMeasure
from colfrag.domain.limit_states import COLLAPSE, LimitState
from colfrag.domain.motion import Motion
from colfrag.domain.response import RunStatus
from colfrag.ingest.study_files import Study, read_study
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.solver_check import require_solver
from colfrag.jobs.studies import columns, hazard, motions, rows
from colfrag.jobs.studies.ida import Trace, run_ida
from colfrag.jobs.studies.notes import Notes
from colfrag.jobs.studies.outcome import work_out
from colfrag.jobs.studies.report import check_report_path, write_report
from colfrag.jobs.workers import Workers
from colfrag.warehouse.connection import Row, database_path, writing
from colfrag.warehouse.studies import publish_study, study_file

#: Hunting begins at this share of the intensity at yield, and unless told otherwise ends at this multiple of it.
_FIRST_RUN, _LAST_RUN = 0.3, 100.0
_GENERAL_ASSUMPTIONS = (
    "each motion acts alone, in one direction, and is scaled as it is to each intensity",
    "damage depends on the peak drift alone, and a collapse counts as reaching every state",
    "earthquakes come independently of each other, and the structure is repaired after each",
    "the intervals hold the scatter of the records and of the calibration, but not the uncertainty of the hazard",
)
_NOT_IN_THE_SUMMARY = ("created_at", "settings", "data_key")


@dataclass(frozen=True)
class _Inputs:
    """All that a study reads. Its hazard curve is known at once, unless that waits for the period."""

    study: Study
    column: columns.DescribedColumn
    pool: motions.MotionPool
    hazard: hazard.HazardInput
    curve: HazardCurve | None


def assess(
    path: str | os.PathLike[str],
    database: str | os.PathLike[str] | None = None,
    *,
    motions: str | os.PathLike[str] | None = None,
    report: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Run a study, store it, write its report, and return its summary. Runs that were made before are used again.

    `motions` is a folder of records to use in place of the study's. The report is STUDY.html unless it is named.
    """
    target, notes = database_path(database), Notes()
    inputs = _read_inputs(Path(path), target, None if motions is None else Path(motions), notes)
    name = inputs.study.name
    report_path = Path(f"{Path(path).stem}.html" if report is None else report)
    check_report_path(report_path, is_named=report is not None)
    with writing(target) as connection:
        before = study_file(connection, name)
    with Workers(workers) as pool:
        require_solver(pool)
        tables, computed = _analyse(inputs, target, pool, progress, notes)
    if before not in (None, str(Path(path).resolve())):
        notes.warnings.append(f'this replaces the study "{name}" of {before} in the database. Set name to keep both')
    notes.assumptions += _GENERAL_ASSUMPTIONS
    for kind, details in (("warning", notes.warnings), ("assumption", notes.assumptions)):
        tables["study_notes"] += [{"kind": kind, "detail": detail} for detail in details]
    with writing(target) as connection:
        publish_study(connection, name, tables)
    write_report(report_path, name, tables)
    return {
        "study": name,
        **{key: value for key, value in tables["studies"][0].items() if key not in _NOT_IN_THE_SUMMARY},
        "runs_computed": computed,
        "states": tables["damage_rates"],
        "fragilities": tables["study_fragilities"],
        **asdict(notes),
        "report": str(report_path),
    }


def _read_inputs(path: Path, database: Path, folder: Path | None, notes: Notes) -> _Inputs:
    study = read_study(path)
    for state in study.settings.costs:
        if state not in (*LimitState, COLLAPSE):
            raise study.mistake(f"this is none of {', '.join(LimitState)}, {COLLAPSE}.", "costs", state)
    measure = hazard.measure_of(study, study.settings.dynamics.period_s)
    column = columns.describe(study, database, notes)
    pool = motions.gather(study, database, folder, notes)
    site = hazard.gather(study, database, notes)
    return _Inputs(study, column, pool, site, hazard.curve_for(study, site, measure) if measure else None)


def _analyse(
    inputs: _Inputs, database: Path, workers: Workers, progress: Progress, notes: Notes
) -> tuple[dict[str, list[Row]], int]:
    study = inputs.study
    column = columns.model(study, inputs.column, workers, notes)
    structure = column.structure
    measure = hazard.measure_of(study, structure.period_s)
    assert measure is not None
    curve = inputs.curve or hazard.curve_for(study, inputs.hazard, measure)
    chosen = motions.choose(study, inputs.pool, progress, notes)
    traces = [_trace(study, motion, measure, column) for motion in chosen.motions]
    computed = run_ida(database, structure, traces, workers, progress)

    statuses = Counter(response.status for trace in traces for response in trace.runs.values())
    curves = [trace.curve for trace in traces if trace.curve.reach]
    _check_failures(traces, len(curves), notes)
    integrated = hazard.as_integrated(study, curve, notes)
    outcome = work_out(study.settings, integrated, curves, column.capacities, column.reasons, notes)
    law, coefficients = fit_power_law(curve), inputs.column.coefficients
    tables: dict[str, list[Row]] = defaultdict(list)
    tables["studies"].append(
        {
            "structure": inputs.column.name,
            "model": coefficients.model.name,
            "calibration": study.settings.calibration,
            "is_synthetic": inputs.column.is_synthetic,
            "has_synthetic_motions": any(motion.is_synthetic for motion in chosen.motions),
            **{name: getattr(structure, name) for name in ("period_s", "mass_t", "damping_ratio", "collapse_drift")},
            "yield_period_s": column.yield_period_s,
            "intensity_measure": str(measure),
            "unit": measure.unit,
            "life_years": study.settings.life_years,
            "records_used": len(curves),
            "runs": statuses.total(),
            "runs_collapsed": statuses[RunStatus.COLLAPSED],
            "runs_failed": statuses[RunStatus.FAILED],
            "power_law_k0": law and law.k0,
            "power_law_k": law and law.k,
            **outcome.costs,
            "source_file": str(study.path.resolve()),
            "settings": study.settings.model_dump_json(exclude_none=True),
            "created_at": datetime.now(UTC).replace(tzinfo=None),
            "data_key": coefficients.provenance["data_key"],
            "model_version": coefficients.model_version,
            "solver_version": solver_version(),
            "colfrag_version": version("colfrag"),
        }
    )
    tables["damage_rates"] = [asdict(state) for state in outcome.states]
    tables["study_pushovers"] = [{"drift": column.pushover.drift, "shear_kn": column.pushover.shear_kn}]
    for table, row in (
        *rows.motion_rows(chosen, traces),
        *rows.hazard_rows(curve),
        *rows.fragility_rows(curves, outcome.vulnerability.capacities),
        *rows.hazard_curve_rows(outcome.vulnerability, structure.collapse_drift),
    ):
        tables[table].append(row)
    return tables, computed


def _trace(study: Study, motion: Motion, measure: IntensityMeasure, column: columns.ModelledColumn) -> Trace:
    given = study.settings.ida
    own = intensity(motion, measure, study.settings.average_periods_s or ())
    tracing: Tracing
    if given.step and given.largest:
        tracing = FixedSteps(given.step, given.largest)
    else:
        at_yield = column.yield_sa_g * own / intensity(motion, IntensityMeasure("SA", column.yield_period_s), ())
        tracing = HuntAndFill(_FIRST_RUN * at_yield, given.largest or _LAST_RUN * at_yield, given.tolerance, given.runs)
    return Trace(motion, own, tracing)


def _check_failures(traces: list[Trace], usable: int, notes: Notes) -> None:
    failures = [one for trace in traces for one in trace.runs.values() if one.status is RunStatus.FAILED]
    if usable < motions.FEWEST_MOTIONS:
        raise SolverError(f"Only {usable} records gave any result. The first run failed because {failures[0].reason}.")
    if failures:
        notes.warnings.append(
            f"{len(failures)} runs did not converge, and count neither as standing nor as collapsed (see ida_runs). "
            "If they hide collapses, the rates are too low"
        )
