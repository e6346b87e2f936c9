"""Loading OpenSeesPy with no system package."""

import functools
import importlib
import importlib.metadata
import platform
from types import ModuleType

from colfrag.analysis.solver.bundled_libraries import preload_bundled_libraries
from colfrag.domain.errors import SolverError


def solver_version() -> str:
    """Return the version of OpenSeesPy without loading it."""
    try:
        return importlib.metadata.version("openseespy")
    except importlib.metadata.PackageNotFoundError:
        return "not installed"


@functools.cache
def opensees() -> ModuleType:
    """Return OpenSeesPy's module of commands, or raise SolverError with the cause and the cure."""
    try:
        preload_bundled_libraries()
        return importlib.import_module("openseespy.opensees")
    except Exception as error:
        raise SolverError(_explain(error)) from error


def _explain(error: BaseException) -> str:
    # OpenSeesPy replaces the loader's message, which names the missing library, by a general one.
    while error.__context__ is not None:
        error = error.__context__
    machine = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    if isinstance(error, ModuleNotFoundError):
        cure = "Install it into this environment with: python -m pip install --force-reinstall openseespy"
    elif "cannot open shared object file" in str(error):
        cure = "Reinstall openseespy, or install the library named above with the system's package manager."
    else:
        cure = (
            "Each OpenSeesPy wheel is built for certain Python versions and processors. Make the environment "
            "with 64-bit Python 3.12, or install the openseespy release that was built for this Python."
        )
    return f"OpenSees (openseespy {solver_version()}) cannot be loaded by {machine}: {error}. {cure}"
