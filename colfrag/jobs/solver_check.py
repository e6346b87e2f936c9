"""Whether OpenSees works here, tried in a worker so that a crash on loading is survived."""

from colfrag.analysis.solver.library import opensees
from colfrag.domain.errors import SolverError
from colfrag.jobs.workers import Mishap, Workers


def require_solver(workers: Workers) -> None:
    """Raise SolverError, with the cause and the cure, unless OpenSees loads."""
    [(_, trouble)] = workers.run([(None, _trouble_loading)])
    if isinstance(trouble, Mishap):
        raise SolverError(f"OpenSees could not be loaded: {trouble.reason}. Reinstall openseespy.")
    if trouble:
        raise SolverError(trouble)


def _trouble_loading() -> str:
    try:
        opensees()
    except SolverError as error:
        return str(error)
    return ""
