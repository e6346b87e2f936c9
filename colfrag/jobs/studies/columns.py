"""A study's column: its description and calibration, and then its model, mass and capacities."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from colfrag.analysis.columns import dynamics
from colfrag.analysis.columns.description import ColumnModel
from colfrag.analysis.columns.dynamics import Pushover, SwayingColumn
from colfrag.analysis.columns.fibre_model import build_column
from colfrag.analysis.columns.predictions import Prediction, predict
from colfrag.analysis.demand.fits import Lognormal
from colfrag.analysis.fragility import assessment
from colfrag.analysis.risk.intervals import UncertainCapacity
from colfrag.domain.calibration import Coefficients
from colfrag.domain.column import Column
from colfrag.domain.errors import AnalysisError, InputError, SolverError
from colfrag.domain.limit_states import LimitState
from colfrag.domain.models import ModelSettings
from colfrag.domain.specimen import IssueKind
from colfrag.domain.units import GRAVITY_MM_PER_S2
from colfrag.ingest.study_files import Study
from colfrag.ingest.toml_files import describe_column, naming, read_column, read_model
from colfrag.ingest.values import specimen_id
from colfrag.jobs.capacity import find_coefficients
from colfrag.jobs.catalogue import current_catalogue
from colfrag.jobs.studies.notes import Notes
from colfrag.jobs.workers import Mishap, Workers
from colfrag.warehouse.connection import reading

_PERIOD_RANGE_S = (0.02, 20.0)
_OF_TESTS_ONLY = ("p_delta_case", "top_length_mm", "bottom_length_mm", "series", "history", "history_file", "columns")


@dataclass(frozen=True)
class DescribedColumn:
    name: str
    column: Column
    coefficients: Coefficients
    is_synthetic: bool


@dataclass(frozen=True)
class ModelledColumn:
    """`reasons` says why a state has no capacity. `yield_sa_g` would bring an elastic oscillator to yield."""

    structure: SwayingColumn
    pushover: Pushover
    yield_period_s: float
    yield_sa_g: float
    capacities: dict[LimitState, UncertainCapacity]
    reasons: dict[LimitState, str]


def describe(study: Study, database: Path, notes: Notes) -> DescribedColumn:
    coefficients = _coefficients(study, database, notes)
    entries, is_synthetic = study.settings.column, False
    with study.blaming("column"):
        if pointers := [key for key in ("specimen", "file") if key in entries]:
            if len(entries) > 1 or not isinstance(entries[pointers[0]], str):
                raise InputError("give a specimen, a file or the properties, and only one. A name goes in quotes.")
            if "file" in entries:
                name, column, assumed = read_column(study.file("column", entries["file"]))
            else:
                name, column, assumed, is_synthetic = _specimen(database, specimen_id(entries["specimen"]))
        else:
            path, text = study.origins["column"]
            with naming(path):
                name, column, assumed = describe_column(path, text, entries)
    notes.assumptions += assumed
    return DescribedColumn(name, column, coefficients, is_synthetic or coefficients.provenance["is_synthetic"])


def _coefficients(study: Study, database: Path, notes: Notes) -> Coefficients:
    name = study.settings.model
    own = read_model(study.file("model", name)) if name.lower().endswith(".toml") else None
    with study.blaming("model" if "model" in study.origins else "calibration"):
        coefficients, warnings = find_coefficients(database, own.name if own else name, study.settings.calibration)
        if own and own.settings != coefficients.model.settings:
            raise InputError(
                f"the calibration is of another model of this name. Run `colfrag recalibrate --model {name}`."
            )
    notes.warnings += warnings
    return coefficients


def _specimen(database: Path, wanted: str) -> tuple[str, Column, list[str], bool]:
    with reading(database) as connection:
        catalogue = current_catalogue(connection)
    specimen = next((one for one in catalogue.specimens if one.specimen_id == wanted), None)
    if specimen is None:
        raise InputError(f'there is no specimen "{wanted}" in {database}. Ids read like peer:7.')
    assumed = [
        issue.detail
        for issue in catalogue.issues
        if issue.specimen_id == wanted and issue.kind is IssueKind.ASSUMED and issue.property not in _OF_TESTS_ONLY
    ]
    return f"{wanted}, {specimen.properties['name']}", specimen.require_column(), assumed, specimen.is_synthetic


def model(study: Study, described: DescribedColumn, workers: Workers, notes: Notes) -> ModelledColumn:
    column, coefficients, given = described.column, described.coefficients, study.settings.dynamics
    [(_, outcome)] = workers.run([(None, partial(_analyse, column, coefficients.model.settings))])
    if isinstance(outcome, Mishap):
        raise SolverError(f"The column's model gave no result: {outcome.reason}.")
    if isinstance(outcome, str):
        raise study.mistake(f"{outcome}.", "column")
    built, pushover, prediction = outcome

    mass = given.mass_t or dynamics.mass_for_period_t(given.period_s or 0, pushover.initial_stiffness)
    period = given.period_s or dynamics.period_s(mass, pushover.initial_stiffness)
    if not _PERIOD_RANGE_S[0] <= period <= _PERIOD_RANGE_S[1]:
        raise study.mistake(f"this mass gives a period of {period:.3g} s. Is it in tonnes?", "dynamics", "mass_t")
    collapse_drift, meaning = dynamics.collapse_limit(built, pushover, given.collapse_drift)
    weight_kn = mass * GRAVITY_MM_PER_S2 / 1e3
    notes.assumptions += [
        f"the column is a cantilever with a mass of {mass:.4g} t on top, which weighs {weight_kn:.4g} kN; "
        f"its axial load stays at {column.axial_load_kn:.4g} kN, and that causes the P-delta",
        f"damping is {given.damping_ratio:.1%} at the period of small vibrations, and in proportion to the mass",
        f"a run has collapsed once {meaning} (a drift of {collapse_drift:.3g}), or its hinge is crushed",
    ]

    found = assessment.column_capacities(column, prediction, coefficients)
    notes.warnings += assessment.unassessed_dangers(column, prediction, {})
    notes.warnings += assessment.outside_the_data(column, coefficients) + assessment.thinly_supported(coefficients)
    capacities, reasons = {}, {}
    for state in assessment.describe_capacities(column, prediction, coefficients, found):
        if state.median_drift and state.beta:
            errors = coefficients.states[state.limited_by or state.limit_state]
            best = Lognormal(state.median_drift, state.beta)
            capacities[state.limit_state] = UncertainCapacity(
                best, errors.log_median_error or 0, errors.log_beta_error or 0
            )
        else:
            reasons[state.limit_state] = str(state.reason)
    if certain := [state for state, capacity in capacities.items() if not capacity.median_error]:
        notes.warnings.append(
            f"the calibration gives no uncertainty for {', '.join(certain)}, so the intervals lack it"
        )
    yield_mm = built.yield_estimate_mm * built.length_mm / built.measured_length_mm
    return ModelledColumn(
        SwayingColumn(built, mass, period, given.damping_ratio, collapse_drift, meaning),
        pushover,
        dynamics.period_s(mass, pushover.yield_stiffness),
        pushover.yield_stiffness * yield_mm / 1e3 / weight_kn,
        capacities,
        reasons,
    )


def _analyse(column: Column, settings: ModelSettings) -> tuple[ColumnModel, Pushover, Prediction] | str:
    try:
        built = build_column(column, settings).cyclic
        return built, dynamics.push_over(built), predict(column, settings)
    except AnalysisError as error:
        return str(error)
