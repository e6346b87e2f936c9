"""Where a job's tasks run: in processes of this machine, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from colfrag.analysis.solver.library import opensees
from colfrag.domain.errors import InputError, SolverError
from colfrag.jobs.progress import Progress, no_progress
from colfrag.jobs.workers import LocalWorkers, Mishap, Workers


@dataclass(frozen=True)
class Computing:
    """`count` is the number of local workers, one a core unless it is given. A cluster has its own."""

    count: int | None = None
    scheduler: str | None = None
    progress: Progress = no_progress

    @property
    def settings(self) -> dict[str, object]:
        return {"workers": self.count, "scheduler": self.scheduler}

    @contextmanager
    def workers(self) -> Iterator[Workers]:
        """Raise SolverError, with the cause and the cure, unless OpenSees loads in one of them."""
        with _on_cluster(self.scheduler) if self.scheduler else LocalWorkers(self.count) as workers:
            [(_, trouble)] = workers.run([(None, _trouble_loading)])
            if isinstance(trouble, Mishap):
                raise SolverError(f"OpenSees could not be loaded: {trouble.reason}. Reinstall openseespy.")
            if trouble:
                raise SolverError(trouble)
            yield workers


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
