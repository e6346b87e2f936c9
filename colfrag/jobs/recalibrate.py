"""Bringing metrics, model runs and calibrations up to date."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from colfrag.domain.calibration import DEFAULT_CALIBRATION, REFERENCE_CALIBRATION, CalibrationRequest
from colfrag.domain.errors import InputError
from colfrag.domain.models import BUILT_IN_MODELS, Model
from colfrag.domain.specimen import Catalogue
from colfrag.ingest.toml_files import read_model
from colfrag.jobs.calibrate import Subset, publish_calibrations
from colfrag.jobs.catalogue import refresh_catalogue
from colfrag.jobs.metrics import METRICS
from colfrag.jobs.model_runs import push_stage, replay_stage
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.solver_check import require_solver
from colfrag.jobs.stages import run_stage
from colfrag.jobs.workers import Workers
from colfrag.warehouse import calibrations
from colfrag.warehouse.connection import database_path, reading, require_database, writing
from colfrag.warehouse.models import run_statuses, save_models, stored_models


@dataclass
class RecalibrationReport:
    """`computed` and `reused` count results of single specimens. `runs` counts replays by model and status."""

    computed: int = 0
    reused: int = 0
    published: int = 0
    runs: dict[str, dict[str, int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def recalibrate(
    database: str | os.PathLike[str] | None = None,
    *,
    models: Iterable[str | os.PathLike[str]] = (),
    workers: int | None = None,
    progress: Progress = no_progress,
) -> RecalibrationReport:
    """Redo what has changed, and publish the calibrations that differ.

    `models` holds names or TOML files. If it is empty, the built-in models and those run before are used.
    """
    target = database_path(database)
    catalogue, known = _open(target)
    names = [models] if isinstance(models, str | os.PathLike) else list(models)
    chosen = {model.name: model for model in (find_model(os.fspath(name), known) for name in names)} or known
    report = _update_results(target, catalogue, list(chosen.values()), workers, progress, with_replays=True)

    subsets = [Subset(CalibrationRequest(), None)]
    with reading(target) as connection:
        requests = calibrations.saved_requests(connection)
        report.runs = {name: run_statuses(connection, name) for name in chosen}
    for request in requests:
        try:
            subsets.append(_subset(target, request))
        except InputError as error:
            report.warnings.append(f'Calibration "{request.name}" was not refreshed: {error}')
    report.published = publish_calibrations(target, catalogue, list(chosen.values()), subsets, progress)
    return report


def calibrate_subset(
    database: Path, request: CalibrationRequest, workers: int | None, progress: Progress
) -> RecalibrationReport:
    """Calibrate the models that have been run on a subset, and save it for later recalibrations."""
    if request.name.strip() in ("", DEFAULT_CALIBRATION, REFERENCE_CALIBRATION):
        raise InputError(
            f'give the calibration a name other than "{DEFAULT_CALIBRATION}" or "{REFERENCE_CALIBRATION}".'
        )
    catalogue, known = _open(database)
    with reading(database) as connection:
        models = [known[name] for name in stored_models(connection)]
    if not models:
        raise InputError("no model has been run yet. Run `colfrag recalibrate` first.", database)
    report = _update_results(database, catalogue, models, workers, progress, with_replays=False)
    subset = _subset(database, request)
    if subset.members == set():
        raise InputError(f"no specimen meets the condition {request.condition}.")
    if subset.members == {specimen.specimen_id for specimen in catalogue.specimens}:
        report.warnings.append(f"every specimen meets the condition {request.condition}")
    report.published = publish_calibrations(database, catalogue, models, [subset], progress)
    with writing(database) as connection:
        calibrations.save_request(connection, request)
    return report


def find_model(name: str, known: Mapping[str, Model]) -> Model:
    if name in known:
        return known[name]
    if name.lower().endswith(".toml") or Path(name).is_file():
        return read_model(Path(name))
    raise InputError(f'there is no model "{name}". Name one of {", ".join(known)}, or a TOML file.')


def _open(database: Path) -> tuple[Catalogue, dict[str, Model]]:
    require_database(database)
    with writing(database) as connection:
        catalogue = refresh_catalogue(connection)
        own = {name: model for name, model in stored_models(connection).items() if name not in BUILT_IN_MODELS}
    if not catalogue.specimens:
        raise InputError("no specimens are loaded. Run `colfrag ingest` first.", database)
    return catalogue, BUILT_IN_MODELS | own


def _subset(database: Path, request: CalibrationRequest) -> Subset:
    return Subset(request, calibrations.subset_members(database, request.condition) if request.condition else None)


def _update_results(
    database: Path,
    catalogue: Catalogue,
    models: list[Model],
    workers: int | None,
    progress: Progress,
    *,
    with_replays: bool,
) -> RecalibrationReport:
    tested = [specimen for specimen in catalogue.specimens if specimen.history_key]
    work = [(METRICS, list(catalogue.specimens))]
    for model in models:
        work.append((push_stage(model), list(catalogue.specimens)))
        if with_replays:
            work.append((replay_stage(model), tested))
    report = RecalibrationReport()
    with Workers(workers) as pool:
        require_solver(pool)
        with writing(database) as connection:
            save_models(connection, models)
        for stage, specimens in work:
            done = run_stage(database, stage, specimens, pool, progress)
            report.computed += done.computed
            report.reused += done.reused
            report.warnings += [
                f"{stage.title}: no result for {specimen}, as {why}" for specimen, why in done.mishaps.items()
            ]
    return report
