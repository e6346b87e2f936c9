"""Doubts that only show when a specimen's values are set against each other and against its history."""

from colfrag.domain.column import Section
from colfrag.domain.properties import DAMAGE_PROPERTIES
from colfrag.domain.sources import HistorySummary
from colfrag.domain.specimen import IssueKind, Observation
from colfrag.ingest.merge import Draft

_BEYOND_HISTORY = 1.05
_UNHALVED = 1.75
_LARGEST_DRIFT = 0.5


def check_section(draft: Draft, section: Section) -> None:
    for name, computed, factor in (
        ("reported_longitudinal_ratio", section.longitudinal_ratio, 1.1),
        ("reported_transverse_ratio", section.transverse_ratio, 1.5),
    ):
        reported = draft.number(name)
        if reported is None and computed:
            draft.note(IssueKind.MISSING, name, f"{name} is not given; the bars give {computed:.4f}", computed)
        elif reported and not computed / factor <= reported <= computed * factor:
            detail = f"{name} is {reported:g}, but the bars give {computed:.4f}, which is used"
            draft.note(IssueKind.SUSPECT, name, detail, computed)


def check_history(draft: Draft, history: HistorySummary) -> None:
    if history.force_opposes_displacement:
        draft.note(IssueKind.SUSPECT, "history", "the force opposes the displacement: one of the signs is reversed")
    if history.max_displacement_mm > _LARGEST_DRIFT * float(draft.values["length_mm"]):
        detail = f"the displacement reaches {history.max_displacement_mm:g} mm, over half the column's length"
        draft.note(IssueKind.SUSPECT, "history", detail)
    if history.largest_step_mm > history.max_displacement_mm / 2:
        detail = f"the displacement jumps {history.largest_step_mm:.3g} mm in one step, so energies are uncertain"
        draft.note(IssueKind.SUSPECT, "history", detail)
    least, most = history.least_axial_load_kn, history.most_axial_load_kn
    nominal = abs(float(draft.values["axial_load_kn"]))
    if least is not None and most is not None and not 0.9 * nominal <= least <= most <= 1.1 * nominal:
        detail = f"the recorded axial load runs from {least:.4g} to {most:.4g} kN; the stated constant one is used"
        draft.note(IssueKind.SUSPECT, "axial_load_kn", detail, draft.values["axial_load_kn"])


def observations(draft: Draft, history: HistorySummary | None) -> tuple[Observation, ...]:
    """Return the reported damage, with a suspicion on each value that the history cannot have seen."""
    reported = {name: float(draft.values[name]) for name in DAMAGE_PROPERTIES if name in draft.values}
    reach = history.max_displacement_mm if history else float("inf")
    is_unhalved = (
        draft.values.get("configuration") == "double_curvature"
        and max(reported.values(), default=0) > _UNHALVED * reach
    )
    found = []
    for name, displacement in reported.items():
        suspicion = None
        if is_unhalved:
            suspicion = (
                f"{name} of {displacement:g} seems not halved for the equivalent cantilever: this "
                f"double-curvature test reports damage at about twice its history's {reach:.4g} mm"
            )
        elif displacement > _BEYOND_HISTORY * reach:
            suspicion = f"{name} of {displacement:g} exceeds the history's largest displacement, {reach:.4g} mm"
        if suspicion:
            draft.note(IssueKind.SUSPECT, name, suspicion, displacement)
        state = DAMAGE_PROPERTIES[name]
        found.append(Observation(state, displacement, draft.files[name].file_id, suspicion))
    return tuple(found)
