"""The locks by which jobs know of each other. The system drops a lock when its process dies, so none is left behind."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from colfrag.domain.errors import BusyError
from colfrag.warehouse.attaching import work_folder


@contextmanager
def alive(path: Path, job_key: str) -> Iterator[None]:
    """Let others see that the job is running."""
    lock = _lock(path, job_key)
    try:
        with lock:
            yield
    finally:
        with suppress(OSError):
            Path(lock.lock_file).unlink()


def is_alive(path: Path, job_key: str) -> bool:
    if not (work_folder(path) / f"{job_key}.lock").exists():
        return False
    try:
        with _lock(path, job_key).acquire(timeout=0):
            return False
    except (Timeout, PermissionError):
        return True


@contextmanager
def alone(path: Path, name: str, holder: str, *, wait: bool) -> Iterator[None]:
    """Hold the lock of that name. If another has it, wait for as long as it takes, or raise BusyError."""
    lock, note = _lock(path, name), work_folder(path) / f"{name}.holder"
    try:
        lock.acquire(timeout=0)
    except Timeout:
        other = "another job"
        with suppress(OSError):
            other = note.read_text(encoding="utf-8") or other
        if not wait:
            raise BusyError(f"{other} is still running on {path}.") from None
        logging.getLogger("colfrag").warning("Waiting for %s to finish.", other)
        lock.acquire(poll_interval=0.2)
    try:
        with suppress(OSError):
            note.write_text(holder, encoding="utf-8")
        yield
    finally:
        lock.release()


def _lock(path: Path, name: str) -> FileLock:
    work_folder(path).mkdir(parents=True, exist_ok=True)
    return FileLock(work_folder(path) / f"{name}.lock")
