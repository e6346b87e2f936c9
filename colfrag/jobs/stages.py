"""Computing one kind of result for every specimen that lacks it, and saving as the work goes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from colfrag.domain.specimen import History, Specimen
from colfrag.jobs.catalogue import batches, reported_histories
from colfrag.jobs.progress import Progress
from colfrag.jobs.saving import Saver
from colfrag.jobs.workers import Mishap, Workers
from colfrag.warehouse import results
from colfrag.warehouse.connection import Rows, reading, writing
from colfrag.warehouse.results import Link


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

    mishaps = {}
    with Saver(database) as saver:
        outcomes = workers.run(_tasks(database, stage, list(pending.values())))
        for done, (key, outcome) in enumerate(outcomes, start=1):
            if isinstance(outcome, Mishap):
                mishaps[key] = outcome.reason
                saver.add(results.result_rows(key, stage.failure(pending[key], outcome.reason), is_final=False))
            else:
                saver.add(results.result_rows(key, outcome, is_final=True))
            progress(stage.title, done, len(pending))
    reused = sum(link.result_key in finished for link in links)
    return StageReport(
        len(links) - reused,
        reused,
        {link.specimen_id: mishaps[link.result_key] for link in links if link.result_key in mishaps},
    )


def _tasks(database: Path, stage: Stage, specimens: list[Specimen]) -> Iterator[tuple[str, Callable[[], Rows]]]:
    for batch in batches(specimens):
        histories: list[History | None] = [None] * len(batch)
        if stage.reads_history:
            with reading(database) as connection:
                histories = reported_histories(connection, batch)
        for specimen, history in zip(batch, histories, strict=True):
            yield stage.key(specimen), partial(stage.compute, specimen, history)
