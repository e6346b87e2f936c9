"""What the commands print of the database when they finish."""

from pathlib import Path

from colfrag.cli.output import print_rows, say, warn
from colfrag.jobs.recalibrate import RecalibrationReport
from colfrag.warehouse.calibrations import fragility_summary
from colfrag.warehouse.catalogue import counts
from colfrag.warehouse.connection import reading


def print_holdings(database: Path) -> None:
    with reading(database) as connection:
        held = counts(connection)
    synthetic = f" ({held.synthetic_specimens} synthetic)" if held.synthetic_specimens else ""
    say(
        f"{database} holds {held.specimens:,} specimens{synthetic}, {held.histories:,} histories with "
        f"{held.points:,} points, and {held.observations:,} damage observations."
    )
    if held.linked_specimens:
        say(f"{held.linked_specimens:,} ACI 369 specimens are the same tests as PEER ones, and count once in a fit.")
    if held.motions or held.hazard_curves:
        say(f"It also holds {held.motions:,} ground motions and {held.hazard_curves:,} hazard curves.")
    if held.issues:
        say(f"Data issues: {_tally(held.issues)}. See the view data_issues.")
    if held.has_outdated_calibration:
        warn("The data have changed since the last calibration. Run `colfrag recalibrate`.")


def print_calibration(database: Path, name: str, report: RecalibrationReport) -> None:
    for warning in report.warnings:
        warn(f"Warning: {warning}")
    say(f"Results: {report.computed:,} computed, {report.reused:,} reused. New calibrations: {report.published}.")
    for model, statuses in report.runs.items():
        say(f"Replays by {model}: {_tally(statuses)}.")
    with reading(database) as connection:
        table, is_synthetic = fragility_summary(connection, name)
    say(f"\nObserved / predicted displacement{' of SYNTHETIC tests' if is_synthetic else ''}:\n")
    print_rows(table.column_names, [list(row.values()) for row in table.to_pylist()])


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items()) or "none"
