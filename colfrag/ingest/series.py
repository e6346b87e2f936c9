"""Test series from specimen names. Validation leaves out whole series, so one must not split in two."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from colfrag.domain.properties import Value
from colfrag.domain.specimen import IssueKind
from colfrag.ingest.aci369 import ACI_SOURCE
from colfrag.ingest.merge import Draft

_AUTHORS_AND_YEAR = re.compile(r"(.*?[^\W\d].*?)[\s,(]+((?:19|20)\d\d)\b")
_SAME_SPELLING = 0.85


def assign_series(drafts: Sequence[Draft], twins: Mapping[str, Draft]) -> None:
    """Give a name and a series to each specimen that lacks them. `twins` holds PEER's copies of ACI tests."""
    seen: list[str] = []
    before = ""
    for draft in drafts:
        source, _, label = draft.specimen_id.partition(":")
        name = str(draft.values.setdefault("name", label))
        if "series" in draft.values or source == ACI_SOURCE:
            continue
        if source != "peer":
            draft.values["series"] = source
            draft.note(IssueKind.ASSUMED, "series", f"no series is given: all such tests of {source} count as one")
            continue
        series = series_of(name)
        spelling = next((other for other in seen if _is_respelling(series, other)), series)
        if _continues(series, before):
            spelling = before
        if spelling != series:
            draft.note(IssueKind.ASSUMED, "series", f'"{series}" is taken as part of the series "{spelling}"')
        elif series not in seen:
            seen.append(series)
        draft.values["series"] = before = spelling
    _assign_aci_series([draft for draft in drafts if draft.specimen_id.startswith(f"{ACI_SOURCE}:")], twins)


def _assign_aci_series(drafts: Sequence[Draft], twins: Mapping[str, Draft]) -> None:
    """A test joins its twin's series, or else that of a test by the same first author within two years."""
    seen: list[tuple[str, int, Value]] = []
    for draft in sorted(drafts, key=lambda draft: draft.specimen_id not in twins):
        own = series_of(str(draft.values["name"]))
        found = _AUTHORS_AND_YEAR.match(own)
        author, year = (found[1].split()[0], int(found[2])) if found else (own, 0)
        related = next((series for name, then, series in seen if name == author and abs(year - then) <= 2), own)
        twin = twins.get(draft.specimen_id)
        seen.append((author, year, draft.values.setdefault("series", twin.values["series"] if twin else related)))


def series_of(name: str) -> str:
    """Return the authors and year that open a PEER name, or else what precedes the specimen's label."""
    if found := _AUTHORS_AND_YEAR.match(name):
        return re.sub(r"\bet al\b\.?", "et al.", f"{found[1]} {found[2]}")
    return (name.partition(",")[0] if "," in name else name.partition(" No. ")[0]).strip() or name


def _is_respelling(one: str, other: str) -> bool:
    return (
        one[:4] == other[:4]
        and re.findall(r"\d+", one) == re.findall(r"\d+", other)
        and SequenceMatcher(None, one, other).ratio() >= _SAME_SPELLING
    )


def _continues(series: str, before: str) -> bool:
    """Whether the specimen listed just before is by the same authors within two years: one programme, two reports."""
    this, that = _AUTHORS_AND_YEAR.match(series), _AUTHORS_AND_YEAR.match(before)
    return bool(this and that and this[1] == that[1] and abs(int(this[2]) - int(that[2])) <= 2)
