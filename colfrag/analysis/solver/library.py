"""Loading OpenSeesPy with no system package."""

import ctypes
import functools
import importlib
import importlib.metadata
import importlib.util
import platform
import sys
from pathlib import Path
from types import ModuleType

from colfrag.domain.errors import SolverError

#: In the order in which they need each other.
_BUNDLED_LIBRARIES = ("libquadmath", "libgfortran", "libblas")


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
        _preload_bundled_libraries()
        return importlib.import_module("openseespy.opensees")
    except Exception as error:
        raise SolverError(_explain(error)) from error


def _preload_bundled_libraries() -> None:
    """The Linux wheel of 3.7 carries a BLAS, but its LAPACK looks for one only among the system's."""
    package = importlib.util.find_spec("openseespylinux") if sys.platform == "linux" else None
    if package is None or package.origin is None:
        return
    for name in _BUNDLED_LIBRARIES:
        for library in sorted((Path(package.origin).parent / "lib").glob(f"{name}.so*")):
            ctypes.CDLL(str(library))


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
