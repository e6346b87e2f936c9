"""The errors that colfrag explains to its user."""

from pathlib import PurePath


class ColfragError(Exception):
    """A failure whose message is written for the user."""


class InputError(ColfragError):
    """A file, query or option that cannot be used as it is."""

    def __init__(self, cause: str, path: PurePath | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path else []
        if self.line:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class DatabaseError(ColfragError):
    """The database is locked, damaged or cannot be written."""


class SolverError(ColfragError):
    """OpenSees cannot be used on this machine."""


class AnalysisError(ColfragError):
    """The numbers given have no result. The message is stored as the reason."""
