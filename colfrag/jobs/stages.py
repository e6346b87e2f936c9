"""Computing one kind of result for every specimen that lacks it, and saving as the work goes."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from colfrag.domain.specimen import History, Specimen
from colfrag.jobs.catalogue import batches, reported_histories
from colfrag.jobs.progress import Progress
from colfrag.jobs.workers import Mishap, Workers
from colfrag.warehouse import results
from colfrag.warehouse.connection import reading, writing
from colfrag.warehouse.results import Link, Result, Rows

_SECONDS_BETWEEN_SAVES = 5.0


@dataclass(frozen=True)
class Stage:
    """`compute` runs in a worker, on a specimen and its history as reported.

    `key` must hash all that `compute` reads, and `failure` gives the rows that record a mishap.
    """

    title: str
    kind: str
    model: str
    key: Callable[[Specimen], str]
    compute: Callable[[Specimen, History | None], Rows]
    failure: Callable[[Specimen, str], Rows]
    reads_history: bool = True


@dataclass(frozen=True)
class StageReport:
    """`mishaps` holds, by specimen, the crashes and time-outs that the next run tries again."""

    computed: int
    reused: int
    mishaps: dict[str, str]


def run_stage(
    database: Path, stage: Stage, specimens: Sequence[Specimen], workers: Workers, progress: Progress
) -> StageReport:
    links = [Link(specimen.specimen_id, specimen.input_key, stage.key(specimen)) for specimen in specimens]
    with reading(database) as connection:
        finished = results.final_keys(connection)
        links_are_stored = results.stored_links(connection, stage.kind, stage.model) == set(links)
    if not links_are_stored:
        with writing(database) as connection:
            results.replace_links(connection, stage.kind, stage.model, links)
    pending = {
        link.result_key: specimen
        for link, specimen in zip(links, specimens, strict=True)
        if link.result_key not in finished
    }

    unsaved: dict[str, Result] = {}
    mishaps = {}
    last_save = time.monotonic()
    try:
        outcomes = workers.run(_tasks(database, stage, list(pending.values())))
        for done, (key, outcome) in enumerate(outcomes, start=1):
            if isinstance(outcome, Mishap):
                mishaps[pending[key].specimen_id] = outcome.reason
                unsaved[key] = Result(stage.failure(pending[key], outcome.reason), is_final=False)
            else:
                unsaved[key] = Result(outcome)
            progress(stage.title, done, len(pending))
            if time.monotonic() - last_save > _SECONDS_BETWEEN_SAVES:
                _save(database, unsaved)
                last_save = time.monotonic()
    finally:
        _save(database, unsaved)
    reused = sum(link.result_key in finished for link in links)
    return StageReport(len(links) - reused, reused, mishaps)


def _tasks(database: Path, stage: Stage, specimens: list[Specimen]) -> Iterator[tuple[str, Callable[[], Rows]]]:
    for batch in batches(specimens):
        histories: list[History | None] = [None] * len(batch)
        if stage.reads_history:
            with reading(database) as connection:
                histories = reported_histories(connection, batch)
        for specimen, history in zip(batch, histories, strict=True):
            yield stage.key(specimen), partial(stage.compute, specimen, history)


def _save(database: Path, unsaved: dict[str, Result]) -> None:
    if unsaved:
        with writing(database) as connection:
            results.save_results(connection, unsaved)
        unsaved.clear()
