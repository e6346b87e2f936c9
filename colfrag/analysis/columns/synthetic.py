"""Made-up tests for the demonstration.

The loops follow a degrading Bouc-Wen law and the damage follows rough drift formulas, so neither comes
from the fibre model that is then calibrated on them.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.column import Shape, circle_area_mm2
from colfrag.domain.limit_states import LimitState
from colfrag.domain.properties import Value
from colfrag.domain.specimen import History

_SERIES = "ABCDEF"
_TESTS_IN_SERIES = 5
#: State -> (share of the drift at bar buckling, chance that it is reported)
_DAMAGE = {
    LimitState.COVER_CRUSHING: (0.32, 0.9),
    LimitState.COVER_SPALLING: (0.52, 0.8),
    LimitState.BAR_BUCKLING: (1.0, 0.8),
    LimitState.TIE_FRACTURE: (1.12, 0.5),
    LimitState.BAR_FRACTURE: (1.22, 0.6),
    LimitState.AXIAL_FAILURE: (1.35, 0.4),
}


@dataclass(frozen=True)
class SyntheticTest:
    label: str
    properties: dict[str, Value]
    history: History
    damage_mm: dict[LimitState, float]


def synthetic_tests() -> list[SyntheticTest]:
    """Return the same 30 tests every time."""
    random = np.random.default_rng(2017)
    tests = []
    for index, series in enumerate(_SERIES):
        shape = (Shape.RECTANGULAR, Shape.CIRCULAR, Shape.RECTANGULAR, Shape.OCTAGONAL)[index % 4]
        depth, aspect = float(random.choice([350, 400, 450, 500])), float(random.choice([3.5, 4, 5]))
        tests += [
            _test(random, series, number, shape, depth, aspect * depth) for number in range(1, _TESTS_IN_SERIES + 1)
        ]
    return tests


def _test(
    random: np.random.Generator, series: str, number: int, shape: Shape, depth: float, length: float
) -> SyntheticTest:
    concrete, steel = round(random.uniform(25, 48), 1), round(random.uniform(400, 480))
    load_ratio, spacing = random.uniform(0.05, 0.35), int(random.choice([60, 80, 100, 120]))
    is_tied, bar = shape is Shape.RECTANGULAR, int(random.choice([16, 20]))
    area = depth**2 if is_tied else circle_area_mm2(depth)
    load = round(load_ratio * concrete * area / 1e3)
    properties: dict[str, Value] = {
        "name": f"Synthetic {series}{number}",
        "series": f"Synthetic {series}",
        "shape": shape.value,
        "failure_mode": "flexure",
        "configuration": "cantilever",
        "depth_mm": depth,
        "length_mm": length,
        "measured_length_mm": length,
        "cover_mm": 25,
        "concrete_strength_mpa": concrete,
        "axial_load_kn": load,
        "p_delta_case": 1 if is_tied else 2,
        "bar_count": 12,
        "bar_diameter_mm": bar,
        "bar_yield_mpa": steel,
        "bar_ultimate_mpa": round(1.45 * steel),
        "tie_diameter_mm": 8,
        "tie_spacing_mm": spacing,
        "tie_yield_mpa": 400,
    }
    if is_tied:
        properties |= {"width_mm": depth, "face_bars": 2, "side_bars": 2, "shear_legs": 4}

    steel_force = 12 * circle_area_mm2(bar) * steel / 1e3
    moment = depth * ((0.42 if is_tied else 0.34) * steel_force + (0.47 if is_tied else 0.4) * load * (1 - load_ratio))
    strength = moment / length * random.lognormal(0, 0.05)
    yield_mm = 2.2 * steel / 2e5 / depth * length**2 / 3 * random.lognormal(0.05, 0.1)
    drift = 0.034 * (1 + 25 / spacing) * (1 - load_ratio) * (1 + length / (10 * depth)) * random.lognormal(0, 0.15)
    amplitudes = np.array([0.5 * yield_mm, *np.linspace(yield_mm, 1.4 * drift * length, 7)])
    displacement = _protocol(amplitudes)
    force = _bouc_wen(displacement, strength, yield_mm, drift * length)
    if not is_tied:
        force -= load * displacement / length
    noise = random.normal(0, 1, (2, len(force)))
    history = History(displacement + 0.02 * yield_mm * noise[0], force + 0.005 * strength * noise[1])

    scattered = np.sort([share * drift * length * random.lognormal(0, 0.15) for share, _ in _DAMAGE.values()])
    damage = {
        state: round(float(seen), 1)
        for (state, (_, chance)), seen in zip(_DAMAGE.items(), scattered, strict=True)
        if random.random() < chance and seen <= amplitudes[-1]
    }
    return SyntheticTest(f"{series}{number}", properties, history, damage)


def _protocol(amplitudes: Floats) -> Floats:
    peaks = [0.0, *(sign * amplitude for amplitude in amplitudes for sign in (1, -1, 1, -1)), 0.0]
    return np.concatenate([[0.0], *(np.linspace(start, end, 41)[1:] for start, end in pairwise(peaks))])


def _bouc_wen(displacement: Floats, strength: float, yield_mm: float, buckling_mm: float) -> Floats:
    """Return the force of a smooth hysteresis whose stiffness and strength fall with the largest displacement."""
    force = np.zeros_like(displacement)
    state, reach, substeps = 0.0, yield_mm, 10
    for index in range(1, len(displacement)):
        reach = max(reach, abs(displacement[index]))
        step = (displacement[index] - displacement[index - 1]) / substeps / (0.8 * math.sqrt(yield_mm * reach))
        for _ in range(substeps):
            state += step * (1 - abs(state) * (0.5 + math.copysign(0.5, step * state)))
        force[index] = 1.05 * strength * state / (1 + (reach / (1.6 * buckling_mm)) ** 6)
    return force
