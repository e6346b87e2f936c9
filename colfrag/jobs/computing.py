"""Where a job's tasks run: in processes of this machine, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from types import TracebackType
from typing import Any, Self

from colfrag.analysis.solver.library import opensees
from colfrag.domain.errors import InputError, SolverError
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.workers import Key, LocalWorkers, Mishap, Outcome, Workers

_CHECK = object()


@dataclass(frozen=True)
class Computing:
    """`count` is the number of local workers, one a core unless it is given. A cluster has its own."""

    count: int | None = None
    scheduler: str | None = None
    progress: Progress = no_progress

    @property
    def settings(self) -> dict[str, object]:
        return {"workers": self.count, "scheduler": self.scheduler}

    def workers(self) -> Workers:
        return _WithOpenSees(_on_cluster(self.scheduler) if self.scheduler else LocalWorkers(self.count))


class _WithOpenSees(Workers):
    """Before the first result, raise SolverError, with the cause and the cure, unless OpenSees loads in a worker."""

    def __init__(self, workers: Workers) -> None:
        self._workers, self._is_checked = workers, False

    def __enter__(self) -> Self:
        self._workers.__enter__()
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._workers.__exit__(kind, error, trace)

    def run(self, tasks: Iterable[tuple[Key, Callable[[], Outcome]]]) -> Iterator[tuple[Key, Outcome | Mishap]]:
        waiting = iter(tasks)
        if (first := next(waiting, None)) is None:
            return
        checks: list[tuple[Any, Any]] = [] if self._is_checked else [(_CHECK, _trouble_loading)]
        held = []  # The other workers start meanwhile.
        for key, outcome in self._workers.run(chain(checks, [first], waiting)):
            if key is not _CHECK:
                held.append((key, outcome))
            elif isinstance(outcome, Mishap):
                raise SolverError(f"OpenSees could not be loaded: {outcome.reason}. Reinstall openseespy.")
            elif outcome:
                raise SolverError(outcome)
            else:
                self._is_checked = True
            while self._is_checked and held:
                yield held.pop(0)


def _on_cluster(scheduler: str) -> Workers:
    try:
        from colfrag.jobs.cluster import ClusterWorkers
    except ModuleNotFoundError as error:
        raise InputError('--scheduler needs Dask. In colfrag\'s folder, run: pip install ".[cluster]"') from error
    return ClusterWorkers(scheduler)


def _trouble_loading() -> str:
    try:
        opensees()
    except SolverError as error:
        return str(error)
    return ""
