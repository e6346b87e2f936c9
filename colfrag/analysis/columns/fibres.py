"""A section cut into layers for bending about one axis. Heights are in mm above mid-depth."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from colfrag.domain.arrays import Floats
from colfrag.domain.column import Bar, Section, Shape


@dataclass(frozen=True)
class BarLayer:
    height_mm: float
    area_mm2: float
    bar: Bar


@dataclass(frozen=True, eq=False)
class Layers:
    height_mm: Floats
    area_mm2: Floats


@dataclass(frozen=True, eq=False)
class LayeredSection:
    """The top is compressed, and the bars are in order of height. `section` gives the depth and the materials."""

    section: Section
    core: Layers
    cover: Layers
    bars: list[BarLayer]


def layered(section: Section, core_layers: int = 50, cover_layers: int = 8) -> LayeredSection:
    return LayeredSection(section, *concrete_layers(section, core_layers, cover_layers), bar_layers(section))


def bar_positions(section: Section) -> list[tuple[float, float, Bar]]:
    """Return each bar's height and its distance across the load. On a circle, one lies at the extreme of tension."""
    half, side = section.cage_depth_mm / 2, section.cage_width_mm / 2
    corner, between = section.bar, section.intermediate_bar
    if section.has_round_core:
        angles = np.linspace(0, 2 * math.pi, section.bar_count, endpoint=False)
        return [(-half * math.cos(angle), half * math.sin(angle), corner) for angle in angles]

    def inside(reach: float, count: int) -> Floats:
        return np.linspace(-reach, reach, count + 2)[1:-1]

    outwards = (corner.diameter_mm - between.diameter_mm) / 2
    bars = [(up * half, over * side, corner) for over in (1, -1) for up in (1, -1)]
    bars += [(up * (half + outwards), at, between) for at in inside(side, section.face_bars) for up in (1, -1)]
    bars += [(at, over * (side + outwards), between) for over in (1, -1) for at in inside(half, section.side_bars)]
    return bars + [(0.0, at, between) for at in inside(side, section.bar_count - len(bars))]


def bar_layers(section: Section) -> list[BarLayer]:
    counts = Counter((round(float(height), 6) + 0.0, bar) for height, _, bar in bar_positions(section))
    layers = [BarLayer(height, count * bar.area_mm2, bar) for (height, bar), count in counts.items()]
    return sorted(layers, key=lambda layer: layer.height_mm)


def concrete_layers(section: Section, core_layers: int, cover_layers: int) -> tuple[Layers, Layers]:
    """Return the core and the cover. `cover_layers` lie above the core, and as many below.

    The core is net of the bars, whose area is taken from it evenly.
    """
    half_core, half = section.core_depth_mm / 2, section.depth_mm / 2
    above = np.linspace(half_core, half, cover_layers + 1)[1:]
    edges = np.concatenate([-above[::-1], np.linspace(-half_core, half_core, core_layers + 1), above])
    slices = 32
    heights = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(slices) + 0.5) / slices
    thickness = np.diff(edges)[:, None] / slices
    if section.has_round_core:
        core_width = 2 * np.sqrt(np.maximum(half_core**2 - heights**2, 0))
    else:
        core_width = np.where(np.abs(heights) < half_core, section.core_width_mm, 0.0)
    net = 1 - section.steel_area_mm2 / section.core_area_mm2
    cover_width = np.maximum(outline_width_mm(section, heights) - core_width, 0)
    return _lump(heights, net * core_width * thickness), _lump(heights, cover_width * thickness)


def outline_width_mm(section: Section, height_mm: Floats) -> Floats:
    """Return the section's width at each height. An octagon is loaded square to a face."""
    half = section.depth_mm / 2
    if section.shape is Shape.CIRCULAR:
        return 2 * np.sqrt(np.maximum(half**2 - height_mm**2, 0))
    if section.shape is Shape.OCTAGONAL:
        return 2 * np.minimum(half, half * math.sqrt(2) - np.abs(height_mm))
    return np.full_like(height_mm, section.width_mm)


def _lump(heights: Floats, areas: Floats) -> Layers:
    area = areas.sum(axis=1)
    kept = area > 0
    return Layers((heights * areas).sum(axis=1)[kept] / area[kept], area[kept])
