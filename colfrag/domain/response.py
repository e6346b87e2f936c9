"""What a structure does in one ground motion."""

from dataclasses import dataclass
from enum import StrEnum


class RunStatus(StrEnum):
    """A collapse is a converged state beyond a physical limit. A run that did not converge has failed."""

    COMPLETE = "complete"
    COLLAPSED = "collapsed"
    FAILED = "failed"


@dataclass(frozen=True)
class Response:
    """Only a complete run has a `peak_drift`. Any other has a `reason`."""

    status: RunStatus
    peak_drift: float | None = None
    reason: str | None = None
