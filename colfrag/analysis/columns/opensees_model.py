"""The one place where a column's description becomes OpenSees commands."""

from collections.abc import Iterator

from colfrag.analysis.columns.description import ColumnModel, Material

Command = tuple[str, tuple[object, ...]]

COLUMN_ELEMENT = 1
_GROUND, _BASE, _LOWER, _UPPER = 1, 2, 3, 4


def control_node(model: ColumnModel) -> int:
    return _UPPER if model.measured_length_mm > model.length_mm else _LOWER


def _loaded_node(model: ColumnModel) -> int:
    return _UPPER if model.length_mm > model.measured_length_mm else _LOWER


def build_commands(model: ColumnModel) -> list[Command]:
    """Return the commands that build the model and define its axial load.

    The geometry is linear, so the lateral load is the effective force: base moment over length.
    """
    lower, upper = sorted((model.length_mm, model.measured_length_mm))
    slip = Material("Elastic", (model.slip_stiffness_nmm,))
    shear = Material("Elastic", (model.shear_rigidity_n,))
    materials = dict.fromkeys([slip, shear, *(fibre.material for point in model.points for fibre in point.fibres)])
    tags = {material: tag for tag, material in enumerate(materials, start=1)}
    count = len(model.points)
    rule = (
        *range(count + 1, 2 * count + 1),
        *(point.position for point in model.points),
        *(point.weight for point in model.points),
    )
    commands: list[Command] = [
        ("wipe", ()),
        ("model", ("basic", "-ndm", 2, "-ndf", 3)),
        ("node", (_GROUND, 0.0, 0.0)),
        ("node", (_BASE, 0.0, 0.0)),
        ("node", (_LOWER, 0.0, lower)),
        ("fix", (_GROUND, 1, 1, 1)),
        ("fix", (_BASE, 1, 1, 0)),
        *(("uniaxialMaterial", (material.law, tag, *material.parameters)) for material, tag in tags.items()),
        *_sections(model, tags, tags[shear]),
        ("geomTransf", ("Linear", 1)),
        ("beamIntegration", ("UserDefined", 1, count, *rule)),
        ("element", ("forceBeamColumn", COLUMN_ELEMENT, _BASE, _LOWER, 1, 1, "-iter", 20, 1e-8)),
        ("element", ("zeroLength", 2, _GROUND, _BASE, "-mat", tags[slip], "-dir", 3)),
    ]
    if upper > lower:
        rigidity = model.upper_rigidity_nmm2
        commands += [
            ("node", (_UPPER, 0.0, upper)),
            ("element", ("elasticBeamColumn", 3, _LOWER, _UPPER, 1e-3, rigidity, 1.0, 1)),
        ]
    return [*commands, *_load_pattern(1, _loaded_node(model), 0.0, -model.axial_load_n)]


def lateral_load_commands(model: ColumnModel) -> list[Command]:
    """Return the commands for a lateral load of 1 kN, so that the load factor is the force in kN."""
    return _load_pattern(2, _loaded_node(model), 1e3, 0.0)


def _load_pattern(tag: int, node: int, lateral_n: float, vertical_n: float) -> list[Command]:
    return [
        ("timeSeries", ("Linear", tag)),
        ("pattern", ("Plain", tag, tag)),
        ("load", (node, lateral_n, vertical_n, 0.0)),
    ]


def _sections(model: ColumnModel, tags: dict[Material, int], shear_tag: int) -> Iterator[Command]:
    for tag, point in enumerate(model.points, start=1):
        yield "section", ("Fiber", tag)
        for fibre in point.fibres:
            yield "fiber", (fibre.height_mm, 0.0, fibre.area_mm2, tags[fibre.material])
        yield "section", ("Aggregator", len(model.points) + tag, shear_tag, "Vy", "-section", tag)
