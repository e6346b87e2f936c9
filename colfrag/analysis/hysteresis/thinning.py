"""A long history with fewer points, for drawing."""

from collections.abc import Iterable

import numpy as np

from colfrag.domain.specimen import History


def thinned(history: History, reversals: Iterable[int], stretches: int = 1500) -> History:
    """Keep both ends, every reversal, and the extremes of force and displacement in each of so many stretches."""
    count = len(history.force_kn)
    if count <= 4 * stretches:
        return history
    length = -(-count // stretches)
    kept = [np.array([0, count - 1, *reversals], dtype=int)]
    for values in (history.displacement_mm, history.force_kn):
        rows = np.pad(values, (0, -count % length), mode="edge").reshape(-1, length)
        kept += [length * np.arange(len(rows)) + extreme(rows, axis=1) for extreme in (np.argmin, np.argmax)]
    steps = np.unique(np.concatenate(kept))
    return History(history.displacement_mm[steps], history.force_kn[steps])
