"""A force-displacement history from any reader, checked and summed up."""

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.keys import content_key
from colfrag.domain.sources import FileContents, FileKind, HistorySummary, Note, RecordedHistory
from colfrag.domain.specimen import History, IssueKind

LARGEST_VALUE = 1e7
_BACKWARDS = -0.02


def history_contents(
    history: History,
    *,
    axial_load_kn: Floats | None = None,
    is_drift: bool = False,
    is_log: bool = False,
    notes: tuple[Note, ...] = (),
) -> FileContents:
    if history.force_opposes_displacement:
        history = History(history.displacement_mm, 0.0 - history.force_kn)
        detail = "the force opposed the displacement, so its sign is reversed"
        notes = (*notes, Note(IssueKind.CORRECTED, "force_sign", detail))
    if enclosed_share(history) < _BACKWARDS:
        detail = "the loops run backwards, as if the column gave out energy: are force and displacement swapped?"
        notes = (*notes, Note(IssueKind.SUSPECT, "history", detail))
    displacement = history.displacement_mm
    # The sign convention of a recorded axial load is not stated, so only its size is compared.
    axial = None if axial_load_kn is None else np.percentile(np.abs(axial_load_kn), [5, 95])
    summary = HistorySummary(
        digest=content_key(history),
        max_displacement_mm=float(np.abs(displacement).max()),
        max_force_kn=float(np.abs(history.force_kn).max()),
        first_displacement_mm=float(displacement[0]),
        largest_step_mm=float(np.abs(np.diff(displacement)).max(initial=0.0)),
        least_axial_load_kn=None if axial is None else float(axial[0]),
        most_axial_load_kn=None if axial is None else float(axial[1]),
        is_drift=is_drift,
        is_log=is_log,
    )
    return FileContents(FileKind.HISTORY, recorded=RecordedHistory(history, axial_load_kn, summary), notes=notes)


def enclosed_share(history: History) -> float:
    """Return the area that the path and its closing chord enclose, over that of the rectangle round it."""
    rectangle = float(np.ptp(history.displacement_mm)) * float(np.ptp(history.force_kn))
    return history.enclosed_area_kn_mm / rectangle if rectangle else 0.0
