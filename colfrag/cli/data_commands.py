"""Commands that query and show data. Each imports its job when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from colfrag.cli.options import Database, WorkerCount, database
from colfrag.cli.output import Format, print_rows, say, showing_progress


def demo(
    folder: Annotated[Path, typer.Argument(help="Where the files and their database go.")] = Path("colfrag-demo"),
    workers: WorkerCount = None,
) -> None:
    """Calibrate on 30 synthetic tests, in a database of their own, and assess one of them at a site."""
    from colfrag.cli.summaries import print_calibration, print_holdings, print_study
    from colfrag.domain.calibration import DEFAULT_CALIBRATION
    from colfrag.jobs.demo import run_demo

    with showing_progress() as progress:
        target, report, study = run_demo(folder, workers, progress)
    print_holdings(target)
    print_calibration(target, DEFAULT_CALIBRATION, report)
    say("")
    print_study(study)
    shown = f'"{target}"' if " " in str(target) else target
    say("\nThese tests are synthetic: the numbers show how colfrag works, and say nothing of real columns.")
    say(f'Next: colfrag dashboard --db {shown}\n      colfrag sql --db {shown} "select * from fragilities"')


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
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here, such as on 0.0.0.0. There is no login.")
    ] = "127.0.0.1",
    allow_writes: Annotated[
        bool, typer.Option("--allow-writes", help="Let viewers add tests, even if the host is not this machine alone.")
    ] = False,
    db: Database = None,
) -> None:
    """Serve the dashboard until Ctrl-C: to this machine only, unless --host says otherwise."""
    from colfrag.cli.serving import serve_dashboard

    serve_dashboard(database(context, db), host, port, allow_writes=allow_writes)


def doctor(context: typer.Context, db: Database = None) -> None:
    """Check the installation, OpenSees and the database, and say how to mend what is wrong."""
    from colfrag.jobs.doctor import examine

    findings = list(examine(database(context, db)))
    for finding in findings:
        say(f"{'ok' if finding.is_fine else 'PROBLEM':8}{finding.subject}: {finding.detail}")
    raise typer.Exit(0 if all(finding.is_fine for finding in findings) else 1)
