"""Finding the tests of the ACI 369 databases that PEER has too. The two spell names differently and round apart."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np
import scipy

from colfrag.domain.arrays import Floats
from colfrag.domain.column import Shape
from colfrag.domain.specimen import IssueKind
from colfrag.ingest.aci369 import ACI_SOURCE
from colfrag.ingest.merge import Draft

_COMPARED = (
    "depth_mm",
    "length_mm",
    "concrete_strength_mpa",
    "axial_load_kn",
    "bar_count",
    "bar_diameter_mm",
    "bar_yield_mpa",
    "tie_spacing_mm",
    "tie_yield_mpa",
)
_COMMON_WORDS = {"and", "unit", "test", "specimen", "model", "column", "col"}
_ROUNDING = 0.03
_NO_MATCH = 1e3


def link_same_tests(drafts: Sequence[Draft]) -> dict[str, Draft]:
    """Return the PEER specimen of each ACI one that has one. No PEER specimen is given to two."""
    aci, peer = ([one for one in drafts if one.specimen_id.startswith(f"{source}:")] for source in (ACI_SOURCE, "peer"))
    if not (aci and peer):
        return {}
    ours, theirs = _numbers(aci)[:, None], _numbers(peer)[None]
    with np.errstate(invalid="ignore"):
        differs = np.abs(ours - theirs) > _ROUNDING * np.maximum(np.abs(ours), np.abs(theirs))
    our_names, their_names = ([_Name(draft) for draft in group] for group in (aci, peer))
    counts = differs.sum(axis=2)
    cost = np.array(
        [
            [_cost(name, other, int(count)) for other, count in zip(their_names, row, strict=True)]
            for name, row in zip(our_names, counts, strict=True)
        ]
    )
    # Each ACI specimen may also stay alone, so that a doubtful pair never breaks up a good one.
    alone = np.full((len(aci), len(aci)), 8.0)
    links = {}
    for row, column in zip(*scipy.optimize.linear_sum_assignment(np.hstack([cost, alone])), strict=True):
        if column < len(peer):
            links[aci[row].specimen_id] = twin = peer[column]
            if names := [
                name for name, is_different in zip(_COMPARED, differs[row, column], strict=True) if is_different
            ]:
                detail = f"it is taken as the same test as {twin.specimen_id}, which has another {', '.join(names)}"
                aci[row].note(IssueKind.SUSPECT, "same_test_as", detail)
    return links


class _Name:
    def __init__(self, draft: Draft) -> None:
        name = str(draft.values.get("name", "")).lower()
        self.has_ties = draft.values["shape"] == Shape.RECTANGULAR
        self.words = set(re.findall(r"[a-z]{3,}", name)) - _COMMON_WORDS
        label = re.sub(r"\((east|west)\)", lambda side: side[1][0], re.split(r",| no\. ", name)[-1])
        self.label = re.sub(r"\(.*?\)|specimen|unit|column|test|no\b|no(?=\d)|^\s*wi|[^a-z0-9]", "", label)


def _numbers(drafts: Sequence[Draft]) -> Floats:
    return np.array([[draft.number(name) for name in _COMPARED] for draft in drafts], dtype=float)


def _cost(one: _Name, other: _Name, differences: int) -> float:
    """Two of three must agree: an author or laboratory, the specimen's label, and the properties."""
    same_author = bool(one.words & other.words)
    if one.has_ties != other.has_ties or (differences > 2 and not same_author):
        return _NO_MATCH
    likeness = SequenceMatcher(None, one.label, other.label).ratio()
    is_match = (
        (same_author and likeness == 1)
        or (same_author and differences <= 1)
        or (differences <= 2 and likeness == 1)
        or (differences == 0 and likeness > 0.5)
    )
    return min(differences, 6) * 0.8 + 3 * (1 - likeness) + (not same_author) if is_match else _NO_MATCH
