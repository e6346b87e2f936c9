"""A column model as plain data, in N, mm and MPa, which can be hashed, shown or given to a solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    """A uniaxial law by its OpenSees name and parameters, in which compression is negative."""

    law: str
    parameters: tuple[float, ...]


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
class ColumnModel:
    """A force-based fibre cantilever on a rotational spring.

    Where the displacement was not measured at the load, the fibre element ends at the lower of the two
    heights, and an elastic one of stiffness `upper_rigidity_nmm2` leads on to the other.
    """

    length_mm: float
    measured_length_mm: float
    axial_load_n: float
    points: tuple[IntegrationPoint, ...]
    shear_rigidity_n: float
    slip_stiffness_nmm: float
    upper_rigidity_nmm2: float
