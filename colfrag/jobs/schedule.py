"""Running a project whenever its cron expression comes round."""

import logging
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NoReturn
from zoneinfo import ZoneInfo

from cronsim import CronSim

from colfrag.domain.errors import BusyError, InputError, explanation, is_interruption
from colfrag.ingest.project_files import Project, read_project
from colfrag.jobs.computing import Computing
from colfrag.jobs.scheduled_run import run_project
from colfrag.warehouse.connection import reading
from colfrag.warehouse.job_log import last_scheduled_start

_log = logging.getLogger("colfrag")
#: The clock is read this often, since it may be set and the machine may sleep.
_LONGEST_NAP_S = 20.0


def next_run(cron: str, time_zone: str, after: datetime) -> datetime:
    """As in Debian's cron, a time of day that the clocks skip comes when they jump, and one that repeats comes once."""
    times = CronSim(cron, after.astimezone(ZoneInfo(time_zone)))
    return next(due for due in times if due.timestamp() > after.timestamp())


def run_on_schedule(project: Project, database: Path, computing: Computing) -> NoReturn:
    """A run is due once a scheduled time has passed since the last one began, however many have: so none piles up."""
    if not project.settings.cron:
        raise InputError("give cron and time_zone here, or run it with --once.", project.path)
    last, announced = _last_start(project, database), None
    while True:
        with suppress(InputError):  # The run reports a mistake. Until it is mended, the old times hold.
            project = newer if (newer := read_project(project.path)).settings.cron else project
        present = datetime.now(UTC)
        if last:
            due = next_run(str(project.settings.cron), str(project.settings.time_zone), min(last, present))
            if (pause := due.timestamp() - present.timestamp()) > 0:
                if due != announced:
                    _log.info("The next run is at %s.", f"{(announced := due):%Y-%m-%d %H:%M:%S %Z}")
                last = min(last, present)
                time.sleep(min(pause, _LONGEST_NAP_S))
                continue
            if due != announced:
                _log.info("Making up for the run of %s.", f"{due:%Y-%m-%d %H:%M:%S %Z}")
        last = present
        try:
            run_project(project.path, database, computing)
        except Exception as error:
            if is_interruption(error):
                raise
            _log.error("The run failed: %s", explanation(error))


def _last_start(project: Project, database: Path) -> datetime | None:
    """If that cannot be told, a run is due at once."""
    if database.exists():
        with suppress(BusyError), reading(database) as connection:
            if start := last_scheduled_start(connection, project.path.resolve()):
                return start.replace(tzinfo=UTC)
    return None
