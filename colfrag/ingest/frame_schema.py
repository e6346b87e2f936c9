"""The keys of a frame's description, and the values that each may take. docs/frames.md explains them."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from colfrag.ingest.toml_tables import TomlTable

Size = Annotated[float, Field(ge=50, le=5000)]
Diameter = Annotated[float, Field(ge=3, le=60)]
Steel = Annotated[float, Field(ge=150, le=2000)]
BarCount = Annotated[int, Field(ge=2, le=40)]


class Materials(TomlTable):
    """What all sections share, unless they say otherwise."""

    concrete_strength_mpa: Annotated[float, Field(ge=5, le=200)] | None = None
    bar_yield_mpa: Steel | None = None
    bar_ultimate_mpa: Steel | None = None
    tie_yield_mpa: Steel | None = None
    cover_mm: Annotated[float, Field(ge=3, le=200)] | None = None


class Beam(Materials):
    depth_mm: Size
    width_mm: Size
    top_bar_count: BarCount
    top_bar_diameter_mm: Diameter
    bottom_bar_count: BarCount
    bottom_bar_diameter_mm: Diameter
    tie_diameter_mm: Diameter
    tie_spacing_mm: Annotated[float, Field(ge=20, le=1000)]
    tie_legs: Annotated[int, Field(ge=2, le=12)] = 2
    slab_width_mm: Annotated[float, Field(ge=50, le=15_000)] = 0.0
    slab_thickness_mm: Annotated[float, Field(ge=30, le=1000)] = 0.0
    slab_bar_area_mm2: Annotated[float, Field(ge=10, le=50_000)] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.given("slab_width_mm", "slab_thickness_mm", "slab_bar_area_mm2"):
            self.takes("a slab", ("slab_width_mm", "slab_thickness_mm"), ())
            if self.slab_width_mm < self.width_mm or self.slab_thickness_mm >= self.depth_mm:
                raise ValueError("slab_width_mm includes the web, and depth_mm includes the slab")
        return self


class Plane(TomlTable):
    """Each of the last four is one value, or a list by storey of single values or of lists from left to right."""

    count: Annotated[int, Field(ge=1, le=100)] = 1
    bays_m: Annotated[list[Annotated[float, Field(ge=1, le=25)]], Field(min_length=1, max_length=20)]
    columns: Any
    beams: Any
    beam_loads_kn_per_m: Any
    joint_loads_kn: Any = 0.0


class FrameFile(TomlTable):
    name: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    storey_heights_m: Annotated[list[Annotated[float, Field(ge=1, le=15)]], Field(min_length=1, max_length=40)]
    floor_masses_t: list[Annotated[float, Field(ge=0.1, le=50_000)]] | None = None
    seismic_detailing: bool
    stiffness_factor: Annotated[float, Field(ge=0.1, le=1)] = 0.5
    materials: Materials = Materials()
    column_sections: dict[str, dict[str, Any]]
    beam_sections: dict[str, Beam]
    frames: Annotated[list[Plane], Field(min_length=1, max_length=10)]
