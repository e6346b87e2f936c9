"""Commands that load, query and show data. Each imports its job when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from colfrag.cli.options import Database, WorkerCount, database
from colfrag.cli.output import Format, print_rows, say, showing_progress, warn


def demo(
    folder: Annotated[Path, typer.Argument(help="Where the files and their database go.")] = Path("colfrag-demo"),
    workers: WorkerCount = None,
) -> None:
    """Run the whole chain on 30 synthetic tests, in a database of their own."""
    from colfrag.cli.summaries import print_calibration, print_holdings
    from colfrag.domain.calibration import DEFAULT_CALIBRATION
    from colfrag.jobs.demo import run_demo

    with showing_progress() as progress:
        target, report = run_demo(folder, workers, progress)
    print_holdings(target)
    print_calibration(target, DEFAULT_CALIBRATION, report)
    shown = f'"{target}"' if " " in str(target) else target
    say("\nThese tests are synthetic: the numbers show how colfrag works, and say nothing of real columns.")
    say(f'Next: colfrag dashboard --db {shown}\n      colfrag sql --db {shown} "select * from fragilities"')


def ingest(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, in any order.", readable=False)],
    db: Database = None,
    workers: WorkerCount = None,
) -> None:
    """Load property tables, histories, record pages, damage tables and corrections, and measure the tests.

    Example: colfrag ingest peer/ my_corrections.csv
    """
    from colfrag.cli.summaries import print_holdings
    from colfrag.jobs.ingest import ingest_files

    target = database(context, db)
    with showing_progress() as progress:
        report = ingest_files(paths, target, workers=workers, progress=progress)
    for label, messages in (("Skipped, as no format matches", report.skipped), ("Warning", report.warnings)):
        for message in messages[:20]:
            warn(f"{label}: {message}")
        if len(messages) > 20:
            warn(f"{label}: and {len(messages) - 20} more")
    if report.skipped:
        warn("To learn what a skipped file lacks, name it in the command.")
    for error in report.errors:
        warn(f"Error: {error}")
    say(
        f"Files: {len(report.loaded)} loaded, {len(report.unchanged)} unchanged, "
        f"{len(report.skipped)} skipped, {len(report.errors)} refused."
    )
    if report.loaded or report.unchanged:
        print_holdings(target)
    raise typer.Exit(2 if report.errors else 0)


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    form: Annotated[Format, typer.Option("--format", help="CSV and JSON keep every digit.")] = Format.TABLE,
    db: Database = None,
) -> None:
    """Run read-only SQL. "show tables" lists the views.

    Example: colfrag sql "select * from fragilities" --format csv
    """
    from colfrag.warehouse.queries import run_query

    table = run_query(database(context, db), query)
    print_rows(table.column_names, list(zip(*(column.to_pylist() for column in table.columns), strict=True)), form)


def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: the first free port from 8501.")] = None,
    db: Database = None,
) -> None:
    """Serve the dashboard on this machine only (127.0.0.1), until Ctrl-C."""
    from colfrag.cli.serving import serve_dashboard

    serve_dashboard(database(context, db), port)


def doctor(context: typer.Context, db: Database = None) -> None:
    """Check the installation, OpenSees and the database, and say how to mend what is wrong."""
    from colfrag.jobs.doctor import examine

    findings = list(examine(database(context, db)))
    for finding in findings:
        say(f"{'ok' if finding.is_fine else 'PROBLEM':8}{finding.subject}: {finding.detail}")
    raise typer.Exit(0 if all(finding.is_fine for finding in findings) else 1)
