"""A fibre frame through its mainshock, and the damaged model that this leaves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType

import numpy as np

from colfrag.analysis.damaged.fibre_damage import SectionDamage
from colfrag.analysis.damaged.sections import DamagedSection, skeleton
from colfrag.analysis.damaged.skeleton_model import Skeleton, SkeletonMember
from colfrag.analysis.frames.dynamics import Recorder, SwayingFrame
from colfrag.analysis.frames.elastic import GravityForces
from colfrag.analysis.frames.fibre_model import END_LAYERS, END_SECTIONS, section_fibres
from colfrag.analysis.frames.hinges import section_load_kn
from colfrag.analysis.frames.responses import resting_displacements
from colfrag.analysis.frames.sections import bent_both_ways
from colfrag.analysis.solver.library import opensees
from colfrag.analysis.solver.shaking import with_finer_steps
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.frame import Frame, Member
from colfrag.domain.motion import Motion
from colfrag.domain.response import Response, RunStatus


@dataclass(frozen=True)
class Aftermath:
    """What a mainshock leaves. `damages` are by member and end, and `members` are the damaged model.

    Without that model there is a `reason`: the run did not stand to its end, or a section has nothing left.
    """

    status: RunStatus
    reason: str | None = None
    peak_drifts: tuple[float, ...] = ()
    residual_drifts: tuple[float, ...] = ()
    damages: tuple[tuple[SectionDamage, SectionDamage], ...] = ()
    members: tuple[SkeletonMember, ...] = ()


def aftermath(intact: SwayingFrame, gravity: Sequence[GravityForces], mainshock: Motion, scale: float) -> Aftermath:
    ops, frame = opensees(), intact.model.frame
    elements = intact.model.gauged.elements
    recorders = [Recorder("Element", elements, ("section", place, "deformation")) for place in END_SECTIONS]
    outcome = with_finer_steps(ops, partial(intact.shaken, ops, mainshock, scale, recorders))
    if isinstance(outcome, Response):
        return Aftermath(outcome.status, outcome.reason)
    by_member = np.stack([table.reshape(len(table), -1, 2) for table in outcome.recorded]).transpose(2, 0, 3, 1)
    ends = [
        [_end_damage(ops, member, *own) for own in histories]
        for member, histories in zip(frame.members, by_member, strict=True)
    ]
    resting = resting_displacements(outcome.displacements_mm, outcome.step_s)
    found = Aftermath(
        RunStatus.COMPLETE,
        peak_drifts=tuple(outcome.response.storey_drifts or ()),
        residual_drifts=tuple((np.diff(resting, prepend=0) / frame.storey_heights_mm).tolist()),
        damages=tuple((start, end) for start, end in ends),
    )
    try:
        return replace(found, members=skeleton_members(frame, gravity, found.damages))
    except AnalysisError as error:
        return replace(found, reason=str(error))


def skeleton_members(
    frame: Frame, gravity: Sequence[GravityForces], damages: Sequence[tuple[SectionDamage, SectionDamage]] = ()
) -> tuple[SkeletonMember, ...]:
    """Without damages this is the control."""
    members = []
    for place, (member, forces) in enumerate(zip(frame.members, gravity, strict=True)):
        ends = damages[place] if damages else [SectionDamage.none(bent_both_ways(member.section)[0])]
        skeletons = [_skeletons(member, forces, damage) for damage in ends]
        members.append(SkeletonMember(skeletons[0], skeletons[-1]))
    return tuple(members)


def _end_damage(ops: ModuleType, member: Member, stretch: Floats, curvature: Floats) -> SectionDamage:
    """OpenSees gives the strain at the centroid of the fibres' areas."""
    fibres = section_fibres(member.section, END_LAYERS)
    centroid = np.average([one.height_mm for one in fibres], weights=[one.area_mm2 for one in fibres])
    return SectionDamage.of(ops, bent_both_ways(member.section)[0], -stretch - centroid * curvature, curvature)


def _skeletons(member: Member, forces: GravityForces, damage: SectionDamage) -> tuple[Skeleton, Skeleton]:
    load = section_load_kn(member, forces)
    try:
        positive, negative = DamagedSection(bent_both_ways(member.section)[0], damage, load).curves()
    except AnalysisError as error:
        raise AnalysisError(f"in {member.name}, {error}") from error
    return skeleton(positive), skeleton(negative)
