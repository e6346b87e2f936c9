"""A column model as plain data, in N, mm and MPa, which can be hashed, shown or given to a solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    """A uniaxial law by its OpenSees name and parameters, in which compression is negative.

    A law such as Fatigue acts on the material that it `wraps`.
    """

    law: str
    parameters: tuple[float | str, ...]
    wraps: "Material | None" = None


@dataclass(frozen=True)
class Fibre:
    height_mm: float
    area_mm2: float
    material: Material


@dataclass(frozen=True)
class IntegrationPoint:
    """Position and weight are shares of the element's length."""

    position: float
    weight: float
    fibres: tuple[Fibre, ...]


@dataclass(frozen=True)
class DriftLimit:
    """Once the column is past `drift` under at least `least_force_n`, a spring's strength falls to `residual_n`."""

    drift: float
    least_force_n: float
    slope_n_per_mm: float
    residual_n: float


@dataclass(frozen=True)
class Spring:
    material: Material
    limit: DriftLimit | None = None


@dataclass(frozen=True)
class AxialSpring:
    """A stiff support that breaks at `drift`. The load then passes to a soft spring beside the column."""

    stiffness_n_per_mm: float
    drift: float
    bypass_n_per_mm: float


@dataclass(frozen=True)
class ColumnModel:
    """A force-based fibre cantilever on springs for shear, bar slip and axial load. None is rigid.

    The first integration point is the hinge. Displacement is taken to grow in proportion to height between
    `length_mm` and `measured_length_mm`. The yield estimates set the solver's steps and tolerance.
    """

    length_mm: float
    measured_length_mm: float
    axial_load_n: float
    points: tuple[IntegrationPoint, ...]
    shear: Spring
    slip: Spring | None
    axial: AxialSpring | None
    yield_estimate_mm: float
    yield_estimate_n: float

    @property
    def hinge_length_mm(self) -> float:
        return self.points[0].weight * self.length_mm
