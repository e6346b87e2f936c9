"""The lumped-plasticity model in OpenSees: an elastic bar between two rotational springs for each member.

Stiff springs make Newton's method jump to and fro. So the springs take most of a member's flexibility in double
curvature, and the bar is stiffened to leave the member's own stiffness matrix exactly as it is.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colfrag.analysis.demand.equivalent_oscillator import UNLOADING_EXPONENT
from colfrag.analysis.frames.elastic import flexural_rigidity
from colfrag.analysis.frames.hinges import Backbone, Hinge
from colfrag.analysis.frames.sections import gross_section
from colfrag.analysis.solver.stepping import Command, Plan
from colfrag.domain.arrays import Floats
from colfrag.domain.frame import Frame, Joint, Member

_SPRING_SHARE = 0.8
_TOLERANCE = 1e-6
_LINEAR, _P_DELTA = 1, 2
_GRAVITY, _LATERAL = 1, 2
_NODES_A_FLOOR = 10_000


@dataclass(frozen=True)
class HingedFrame:
    """`hinges` follows the frame's members. The springs are numbered from 1: a member's start, and then its end."""

    frame: Frame
    hinges: tuple[Hinge, ...]

    @property
    def springs(self) -> range:
        return range(1, 2 * len(self.hinges) + 1)

    @property
    def floor_nodes(self) -> list[int]:
        return [self._nodes[1, floor, 1] for floor in self.frame.floors]

    @property
    def largest_yield_moment_nmm(self) -> float:
        pairs = zip(self.frame.members, self.hinges, strict=True)
        return max(1e6 * member.count * way.yield_moment_knm for member, hinge in pairs for way in hinge)

    def plan(self, lateral_pattern: Floats) -> Plan:
        """Return a push of the roof by forces in these proportions. Its force is the base shear, in kN."""
        shares = (1e3 * lateral_pattern / lateral_pattern.sum()).tolist()
        lateral = _pattern(_LATERAL)
        lateral += [("load", (node, share, 0.0, 0.0)) for node, share in zip(self.floor_nodes, shares, strict=True)]
        # The norm mixes forces and moments. This much is a small force too, being a moment over a member's length.
        weakest = min(way.yield_moment_knm for hinge in self.hinges for way in hinge)
        build = [*self._joints(), *self._members(), *self._gravity()]
        return Plan(build, lateral, self.floor_nodes[-1], 1.0, 1.0, _TOLERANCE * 1e6 * weakest, [], [], "BandGeneral")

    def chord_rotations(self, spring_rotations: Floats) -> Floats:
        """Add the bar's part. The last two axes are the member and its end."""
        chord = np.empty_like(spring_rotations)
        for place, (positive, negative) in enumerate(self.hinges):
            corners = [(-m, -r) for m, r in _spring(negative)[::-1]] + _spring(positive)
            own = spring_rotations[..., place, :]
            moments = np.interp(own, [rotation for _, rotation in corners], [moment for moment, _ in corners])
            chord[..., place, :] = own + _bar_flexibility(positive) * moments
        return chord

    @cached_property
    def _nodes(self) -> dict[Joint | int, int]:
        """A node for each joint and spring. Numbered floor by floor, they give a narrow band."""
        ends = (joint for member in self.frame.members for joint in (member.start, member.end))
        at: list[tuple[Joint | int, Joint]] = [(joint, joint) for joint in self.frame.joints]
        at += zip(self.springs, ends, strict=True)
        taken: Counter[int] = Counter()
        nodes = {}
        for key, (_, floor, _) in at:
            taken[floor] += 1
            nodes[key] = _NODES_A_FLOOR * floor + taken[floor]
        return nodes

    def _joints(self) -> Iterator[Command]:
        yield "wipe", ()
        yield "model", ("basic", "-ndm", 2, "-ndf", 3)
        for joint, place in self.frame.joints.items():
            node, leader = self._nodes[joint], self._nodes[1, joint[1], 1]
            yield "node", (node, *place)
            if not joint[1]:
                yield "fix", (node, 1, 1, 1)
            elif node != leader:
                yield "equalDOF", (leader, node, 1)
            else:
                yield "mass", (node, self.frame.floor_masses_t[joint[1] - 1], 0.0, 0.0)

    def _members(self) -> Iterator[Command]:
        yield "geomTransf", ("Linear", _LINEAR)
        yield "geomTransf", ("PDelta", _P_DELTA)
        own = 1 / 3 - _SPRING_SHARE / 6
        (near, far), _ = np.linalg.inv([[own, -1 / 6], [-1 / 6, own]]).tolist()
        for place, (member, hinge) in enumerate(zip(self.frame.members, self.hinges, strict=True)):
            start, end = 2 * place + 1, 2 * place + 2
            yield from self._hinge(start, member.start, member, hinge)
            yield from self._hinge(end, member.end, member, hinge)
            gross = gross_section(member.section)
            inertia = flexural_rigidity(self.frame, member) / gross.modulus_mpa
            section = (gross.area_mm2, member.count * gross.modulus_mpa, inertia, near, near, far)
            tag, geometry = len(self.springs) + place + 1, _P_DELTA if member.is_column else _LINEAR
            yield "element", ("ModElasticBeam2d", tag, self._nodes[start], self._nodes[end], *section, geometry)

    def _hinge(self, spring: int, joint: Joint, member: Member, hinge: Hinge) -> Iterator[Command]:
        node, joint_node = self._nodes[spring], self._nodes[joint]
        yield "node", (node, *self.frame.joints[joint])
        if joint[1]:
            yield "equalDOF", (self._nodes[1, joint[1], 1], node, 1)
            yield "equalDOF", (joint_node, node, 2)
        else:
            yield "fix", (node, 1, 1, 0)
        envelope = [
            sign * value
            for sign, way in zip((1, -1), hinge, strict=True)
            for moment, rotation in _spring(way)
            for value in (1e6 * member.count * moment, rotation)
        ]
        yield "uniaxialMaterial", ("Hysteretic", spring, *envelope, 1.0, 1.0, 0.0, 0.0, UNLOADING_EXPONENT)
        ends = (joint_node, node) if joint == member.start else (node, joint_node)
        yield "element", ("zeroLength", spring, *ends, "-mat", spring, "-dir", 3)

    def _gravity(self) -> Iterator[Command]:
        yield from _pattern(_GRAVITY)
        for joint, load in self.frame.gravity_loads_n.items():
            yield "load", (self._nodes[joint], 0.0, -load, 0.0)
        for place, member in enumerate(self.frame.members):
            if member.load_kn_per_m:
                # The stiffened bar's ends would turn as far under the load as the member's, so it takes more to fix.
                fixing = member.count * member.load_kn_per_m * member.length_mm**2 / 12 / (1 - _SPRING_SHARE / 3)
                yield "load", (self._nodes[2 * place + 1], 0.0, 0.0, -fixing)
                yield "load", (self._nodes[2 * place + 2], 0.0, 0.0, fixing)


def _pattern(tag: int) -> list[Command]:
    return [("timeSeries", ("Linear", tag)), ("pattern", ("Plain", tag, tag))]


def _bar_flexibility(way: Backbone) -> float:
    return (1 - _SPRING_SHARE) * way.yield_rotation / way.yield_moment_knm


def _spring(way: Backbone) -> list[tuple[float, float]]:
    return [(moment, rotation - _bar_flexibility(way) * moment) for moment, rotation in way.corners]
