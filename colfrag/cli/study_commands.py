"""Commands that assess a structure at a site, and fit fragilities to other programs' results."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from colfrag.cli import read_options as reading
from colfrag.cli.options import AsJson, Database, Scheduler, WorkerCount, database, exit_status
from colfrag.cli.output import print_json, print_rows, say, showing_progress, warn, warn_of_some
from colfrag.domain.analysis_results import AnalysisKind


def assess(
    context: typer.Context,
    study: Annotated[Path, typer.Argument(help="The study's TOML file.", readable=False)],
    motions: Annotated[Path | None, typer.Option(metavar="DIR", help="Records to use in place of the study's.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="The report. Default: STUDY.html here.")] = None,
    verify: Annotated[
        bool,
        typer.Option("--verify", help="Also run the records that a progressive IDA leaves out, and give its error."),
    ] = False,
    as_json: AsJson = False,
    db: Database = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Give the annual rate of each damage state of a column or frame at a site, and write a report.

    An interrupted study goes on where it stopped. Example: colfrag assess examples/column.toml
    """
    from colfrag.cli.summaries import print_study
    from colfrag.jobs.studies.assess import assess as run

    with showing_progress() as progress:
        summary = run(
            study,
            database(context, db),
            motions=motions,
            report=report,
            verify=verify,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    for warning in summary["warnings"]:
        warn(f"Warning: {warning}")
    if as_json:
        print_json(summary)
    else:
        print_study(summary)


def refresh(
    context: typer.Context,
    studies: Annotated[list[str] | None, typer.Argument(metavar="[STUDY...]", help="Names. Default: all.")] = None,
    db: Database = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Bring the studies that rest on an older calibration to the current one, with the dynamic runs that they have."""
    from colfrag.cli.summaries import print_study
    from colfrag.jobs.computing import Computing
    from colfrag.jobs.studies.refresh import refresh_studies

    with showing_progress() as progress:
        report = refresh_studies(database(context, db), studies or [], Computing(workers, scheduler, progress))
    for summary in report.summaries:
        for warning in summary["warnings"]:
            warn(f"Warning: {summary['study']}: {warning}")
        print_study(summary)
        say("")
    warn_of_some("Error", report.errors)
    say(f"Studies: {len(report.summaries)} refreshed, {len(report.errors)} failed and stay as they were.")
    raise typer.Exit(exit_status(report.errors))


def fragility(
    file: Annotated[Path, typer.Argument(help="A table of IDA, stripe or cloud results.", readable=False)],
    capacity: Annotated[
        float | None, typer.Option(help="The demand at the state, in the table's unit. Default: the state is collapse.")
    ] = None,
    censor_at: Annotated[
        float | None, typer.Option(metavar="INTENSITY", help="Take capacities above this as not reached.")
    ] = None,
    intensity: reading.Intensity = None,
    demand: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of demands.")] = None,
    record: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column that names the records.")] = None,
    kind: Annotated[AnalysisKind | None, typer.Option(help="What the runs come from. Default: told from them.")] = None,
    sheet: reading.Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Fit log-normal fragilities to the results of any program, by each method that suits them.

    Example: colfrag fragility ida.csv --capacity 0.02
    """
    from colfrag.ingest.result_columns import TableOptions
    from colfrag.jobs.fragility_table import fit_table

    fits, notes = fit_table(file, TableOptions(intensity, demand, record, sheet, kind), capacity, censor_at)
    warn_of_some("Note", notes)
    if as_json:
        print_json([asdict(fit) for fit in fits])
    else:
        print_rows(list(asdict(fits[0])), [list(asdict(fit).values()) for fit in fits])
