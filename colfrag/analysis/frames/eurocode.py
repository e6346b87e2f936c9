"""The ultimate chord rotation of Eurocode 8, part 3, annex A."""

import math

from colfrag.analysis.columns.confinement import held_bar_gaps
from colfrag.analysis.columns.fibres import LayeredSection
from colfrag.domain.column import Section

#: Brozovic and Dolsek's factor for members without seismic detailing.
NO_DETAILING_FACTOR = 0.85
#: Bars this far towards the compressed face are the compression reinforcement. All others count as tension.
_COMPRESSED_BEYOND = 0.6


def ultimate_rotation(layers: LayeredSection, shear_span_mm: float, axial_load_kn: float) -> float:
    """Equation A.1, as a mean value and without diagonal bars."""
    section = layers.section
    strength, squash_n = section.concrete_strength_mpa, section.gross_area_mm2 * section.concrete_strength_mpa
    tension = compression = 0.0
    for layer in layers.bars:
        ratio = layer.area_mm2 * layer.bar.yield_mpa / squash_n
        if layer.height_mm > _COMPRESSED_BEYOND * layers.bars[-1].height_mm:
            compression += ratio
        else:
            tension += ratio
    return (
        0.016
        * math.pow(0.3, max(1e3 * axial_load_kn / squash_n, 0))
        * math.pow(max(compression, 0.01) / max(tension, 0.01) * strength, 0.225)
        * math.pow(min(shear_span_mm / section.depth_mm, 9), 0.35)
        * math.pow(25, confinement_index(section))
    )


def confinement_index(section: Section) -> float:
    """Return the effectiveness of equation A.2, times the ties' ratio along the load, times their fy / fc."""
    if not (ties := section.ties):
        return 0.0
    depth, width = section.core_depth_mm, section.core_width_mm
    effectiveness = max(1 - ties.spacing_mm / (2 * depth), 0) * max(1 - ties.spacing_mm / (2 * width), 0)
    if not section.has_round_core:
        squares = sum(2 * gaps * spacing**2 for _, gaps, spacing in held_bar_gaps(section, ties))
        effectiveness *= max(1 - squares / (6 * depth * width), 0)
    ratio = ties.legs_along_load * ties.area_mm2 / (section.width_mm * ties.spacing_mm)
    return effectiveness * ratio * ties.yield_mpa / section.concrete_strength_mpa
