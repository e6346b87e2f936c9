"""A frame's gravity state and modes, by the stiffness method. The units are N, mm, t and s."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from colfrag.analysis.frames.sections import gross_section
from colfrag.domain.arrays import Floats
from colfrag.domain.errors import AnalysisError
from colfrag.domain.frame import Frame, Member


@dataclass(frozen=True)
class GravityForces:
    """In one member. Compression is positive, and so is a moment that stretches a beam's bottom."""

    axial_load_kn: float
    start_moment_knm: float
    end_moment_knm: float


@dataclass(frozen=True, eq=False)
class Mode:
    """The shape is 1 at the roof. `equivalent_mass_t` is m*, and `mass_share` the effective mass over the whole."""

    period_s: float
    shape: Floats
    equivalent_mass_t: float
    participation_factor: float
    mass_share: float

    def stiffness_kn(self, frame: Frame) -> float:
        """Return the base shear for a unit drift of the roof, under forces of this shape."""
        return self.equivalent_mass_t * (2 * np.pi / self.period_s) ** 2 * frame.height_mm / 1e3


@dataclass(frozen=True, eq=False)
class ElasticState:
    """`gravity` follows the frame's members. The modes have P-delta, and the longest comes first."""

    gravity: list[GravityForces]
    modes: list[Mode]


def flexural_rigidity(frame: Frame, member: Member) -> float:
    gross = gross_section(member.section)
    return frame.stiffness_factor * gross.modulus_mpa * gross.inertia_mm4


def elastic_state(frame: Frame) -> ElasticState:
    floors = len(frame.floors)
    # Each floor sways, and each joint above the ground sinks and turns. The last place takes what is fixed.
    raised = [joint for joint in frame.joints if joint[1]]
    places = {joint: [-1] * 3 for joint in frame.joints}
    places |= {joint: [joint[1] - 1, floors + 2 * at, floors + 2 * at + 1] for at, joint in enumerate(raised)}
    size = floors + 2 * len(raised)
    stiffness, loads = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
    for joint, load in frame.gravity_loads_n.items():
        loads[places[joint][1]] = -load
    parts = []
    for member in frame.members:
        own, strain = places[member.start] + places[member.end], _compatibility(member)
        basic = _basic_stiffness(frame, member)
        fixed_end = member.load_kn_per_m * member.length_mm**2 / 12 * np.array([0.0, 1.0, -1.0])
        np.add.at(stiffness, np.ix_(own, own), member.count * strain.T @ basic @ strain)
        np.add.at(loads, own, -member.count * strain.T @ fixed_end)
        parts.append((own, basic @ strain, fixed_end))
    stiffness = stiffness[:size, :size]
    moved = np.append(np.linalg.solve(stiffness, loads[:size]), 0.0)
    forces = (of_movement @ moved[own] + fixed_end for own, of_movement, fixed_end in parts)
    gravity = [
        GravityForces(-axial / 1e3, -start / 1e6, end / 1e6) for axial, start, end in map(np.ndarray.tolist, forces)
    ]

    on_floors = np.bincount([joint[1] - 1 for joint in frame.gravity_loads_n], list(frame.gravity_loads_n.values()))
    softening = np.cumsum(on_floors[::-1])[::-1] / frame.storey_heights_mm
    drifts = np.eye(floors) - np.eye(floors, k=-1)
    coupling = stiffness[floors:, :floors]
    lateral = stiffness[:floors, :floors] - coupling.T @ np.linalg.solve(stiffness[floors:, floors:], coupling)
    return ElasticState(gravity, _modes(frame, lateral - drifts.T @ np.diag(softening) @ drifts))


def _compatibility(member: Member) -> Floats:
    """Return the matrix from the ends' movements to the stretch and the ends' rotations from the chord."""
    along = np.array([0.0, 1.0, 0.0] if member.is_column else [1.0, 0.0, 0.0])
    across = np.array([-1.0, 0.0, 0.0] if member.is_column else [0.0, 1.0, 0.0]) / member.length_mm
    turn = np.array([0.0, 0.0, 1.0])
    return np.array([[*-along, *along], [*(across + turn), *-across], [*across, *(turn - across)]])


def _basic_stiffness(frame: Frame, member: Member) -> Floats:
    gross, bending = gross_section(member.section), flexural_rigidity(frame, member)
    axial = gross.modulus_mpa * gross.area_mm2
    return np.divide([[axial, 0, 0], [0, 4 * bending, 2 * bending], [0, 2 * bending, 4 * bending]], member.length_mm)


def _modes(frame: Frame, stiffness: Floats) -> list[Mode]:
    masses = np.array(frame.floor_masses_t)
    squares, shapes = linalg.eigh(stiffness, np.diag(masses))
    if squares[0] <= 0:
        raise AnalysisError("the frame buckles under its gravity load")
    modes = []
    for square, shape in zip(squares, (shapes / shapes[-1]).T, strict=True):
        mass = float(masses @ shape)
        factor = mass / float(masses @ shape**2)
        modes.append(
            Mode(float(2 * np.pi / np.sqrt(square)), shape, mass, factor, mass * factor / sum(frame.floor_masses_t))
        )
    return modes
