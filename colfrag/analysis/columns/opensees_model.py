"""The one place where a column's description becomes OpenSees commands."""

from collections.abc import Iterator

from colfrag.analysis.columns.description import AxialSpring, ColumnModel, DriftLimit, Material, Spring
from colfrag.analysis.solver.stepping import Command, Gauge, Plan

_GROUND, _BASE, _TOP = 1, 2, 3
_COLUMN = 1
_SHEAR, _AXIAL, _SLIP, _BYPASS = 1001, 1002, 1003, 1004
#: In one step, no part of the model may move by more than this many yield displacements.
_LARGEST_JUMP = 3
#: The lateral load pattern, in yield forces. OpenSees adds any unbalance to it, so it has to be large.
_REFERENCE_LOAD = 1e6


def opensees_plan(model: ColumnModel) -> Plan:
    """Return the plan of a run, whose gauges begin with the hinge's axial strain and curvature.

    The geometry is linear, so the lateral force is the effective force: base moment over length.
    """
    jump_mm = _LARGEST_JUMP * model.yield_estimate_mm
    hinge: Command = ("eleResponse", (_COLUMN, "section", 1, "deformation"))
    return Plan(
        build=[*_structure(model), *_load(1, 0.0, -model.axial_load_n)],
        lateral=_load(2, _REFERENCE_LOAD * model.yield_estimate_n, 0.0),
        force_scale=_REFERENCE_LOAD * model.yield_estimate_n / 1e3,
        node=_TOP,
        displacement_scale=model.length_mm / model.measured_length_mm,
        tolerance=1e-3 * model.yield_estimate_n,
        gauges=[
            Gauge(hinge, 0, jump_mm / model.hinge_length_mm),
            Gauge(hinge, 1, jump_mm / (model.hinge_length_mm * model.length_mm)),
            Gauge(("nodeDisp", (_BASE,)), 0, jump_mm),
        ],
        release=[("remove", ("element", _AXIAL))] if model.axial else [],
        release_at=model.axial.drift * model.measured_length_mm if model.axial else 0.0,
    )


def _structure(model: ColumnModel) -> Iterator[Command]:
    yield "wipe", ()
    yield "model", ("basic", "-ndm", 2, "-ndf", 3)
    yield "node", (_GROUND, 0.0, 0.0)
    yield "node", (_BASE, 0.0, 0.0)
    yield "node", (_TOP, 0.0, model.length_mm)
    yield "fix", (_GROUND, 1, 1, 1)
    yield "fix", (_BASE, 0, int(model.axial is None), int(model.slip is None))
    yield from _fibre_element(model)
    yield from _spring(_SHEAR, model.shear, direction=1)
    if model.slip:
        yield from _spring(_SLIP, model.slip, direction=3)
    if model.axial:
        yield from _axial_spring(model.axial, model.length_mm)


def _load(tag: int, lateral_n: float, vertical_n: float) -> list[Command]:
    return [
        ("timeSeries", ("Linear", tag)),
        ("pattern", ("Plain", tag, tag)),
        ("load", (_TOP, lateral_n, vertical_n, 0.0)),
    ]


def _fibre_element(model: ColumnModel) -> Iterator[Command]:
    tags: dict[Material, int] = {}
    for material in (fibre.material for point in model.points for fibre in point.fibres):
        for law in (material.wraps, material):
            if law and law not in tags:
                tags[law] = len(tags) + 1
                wrapped = (tags[law.wraps],) if law.wraps else ()
                yield "uniaxialMaterial", (law.law, tags[law], *wrapped, *law.parameters)
    sections = {fibres: tag for tag, fibres in enumerate(dict.fromkeys(point.fibres for point in model.points), 1)}
    for fibres, tag in sections.items():
        yield "section", ("Fiber", tag)
        for fibre in fibres:
            yield "fiber", (fibre.height_mm, 0.0, fibre.area_mm2, tags[fibre.material])
    rule = (
        *(sections[point.fibres] for point in model.points),
        *(point.position for point in model.points),
        *(point.weight for point in model.points),
    )
    yield "geomTransf", ("Linear", 1)
    yield "beamIntegration", ("UserDefined", 1, len(model.points), *rule)
    yield "element", ("forceBeamColumn", _COLUMN, _BASE, _TOP, 1, 1, "-iter", 10, 1e-4)


def _spring(tag: int, spring: Spring, direction: int) -> Iterator[Command]:
    parameters: tuple[object, ...] = spring.material.parameters
    if spring.limit:
        yield "limitCurve", ("ThreePoint", tag, _COLUMN, *_limit_curve(spring.limit))
        parameters = (*parameters, tag, 2, 1)  # A shear curve, which weakens both directions.
    yield "uniaxialMaterial", (spring.material.law, tag, *parameters)
    yield "element", ("zeroLength", tag, _GROUND, _BASE, "-mat", tag, "-dir", direction)


def _limit_curve(limit: DriftLimit) -> tuple[object, ...]:
    """Return a curve of the spring's force against drift that is out of reach until the limit's drift.

    OpenSees's own shear curve would do, but it assumes kip and inch.
    """
    points = (0.0, 1e12, 0.999 * limit.drift, 1e12, limit.drift, limit.least_force_n)
    return (*points, limit.slope_n_per_mm, limit.residual_n, 2, 0, _GROUND, _TOP, 1, 2)


def _axial_spring(spring: AxialSpring, length_mm: float) -> Iterator[Command]:
    """OpenSeesPy cannot make OpenSees's axial limit curve, so the plan removes this spring instead."""
    yield from _spring(_AXIAL, Spring(Material("Elastic", (spring.stiffness_n_per_mm,))), direction=2)
    yield "uniaxialMaterial", ("Elastic", _BYPASS, spring.bypass_n_per_mm * length_mm)
    yield "element", ("Truss", _BYPASS, _GROUND, _TOP, 1.0, _BYPASS)
