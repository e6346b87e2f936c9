"""The one place where a column's description becomes OpenSees commands."""

from collections.abc import Iterator
from dataclasses import replace

from colfrag.analysis.columns.description import ColumnModel
from colfrag.analysis.solver.commands import Material, fibre_section, load_pattern
from colfrag.analysis.solver.shaking import Limit
from colfrag.analysis.solver.stepping import Breakage, Command, Gauge, Plan

_GROUND, _BASE, _TOP, _ANCHOR = 1, 2, 3, 4
_COLUMN = 1
_SHEAR, _INTERLOCK, _AXIAL, _SLIP, _BYPASS, _P_DELTA = range(1001, 1007)
_DIRECTIONS = {_SHEAR: 1, _INTERLOCK: 1, _AXIAL: 2, _SLIP: 3}
#: In one step, no part of the model may move by more than this many yield displacements.
_LARGEST_JUMP = 3
#: A hinge whose centre has shortened this much no longer carries its load.
_CRUSHED_STRAIN = 0.05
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
            Gauge(hinge, (jump_mm / model.hinge_length_mm, jump_mm / (model.hinge_length_mm * model.length_mm))),
            Gauge(("nodeDisp", (_BASE,)), (jump_mm,)),
        ],
        breakages=[
            Breakage(spring.drift * model.measured_length_mm, ("remove", ("element", tag)))
            for tag, spring in ((_INTERLOCK, model.interlock), (_AXIAL, model.axial))
            if spring
        ],
    )


def dynamic_plan(model: ColumnModel, mass_t: float, damping_per_s: float) -> tuple[Plan, list[Limit]]:
    """Return the plan with a mass on top, damping in proportion to it, and P-delta; and its limits of collapse.

    P-delta is a spring of stiffness -P/L at the top, so the column feels the effective force, as in a replay.
    """
    plan = opensees_plan(model)
    additions: list[Command] = [
        ("node", (_ANCHOR, 0.0, model.length_mm)),
        ("fix", (_ANCHOR, 1, 1, 1)),
        ("uniaxialMaterial", ("Elastic", _P_DELTA, -model.axial_load_n / model.length_mm)),
        ("element", ("zeroLength", _P_DELTA, _ANCHOR, _TOP, "-mat", _P_DELTA, "-dir", 1)),
        ("mass", (_TOP, mass_t, 0.0, 0.0)),
        ("rayleigh", (damping_per_s, 0.0, 0.0, 0.0)),
    ]
    crushed = Limit(0, -_CRUSHED_STRAIN, "the hinge was crushed by the axial load")
    return replace(plan, build=[*plan.build, *additions]), [crushed]


def _structure(model: ColumnModel) -> Iterator[Command]:
    yield "wipe", ()
    yield "model", ("basic", "-ndm", 2, "-ndf", 3)
    yield "node", (_GROUND, 0.0, 0.0)
    yield "node", (_BASE, 0.0, 0.0)
    yield "node", (_TOP, 0.0, model.length_mm)
    yield "fix", (_GROUND, 1, 1, 1)
    yield "fix", (_BASE, 0, int(model.axial is None), int(model.slip_stiffness_nmm is None))
    yield from _fibre_element(model)
    yield from _springs(model)


def _load(tag: int, lateral_n: float, vertical_n: float) -> list[Command]:
    return [*load_pattern(tag), ("load", (_TOP, lateral_n, vertical_n, 0.0))]


def _fibre_element(model: ColumnModel) -> Iterator[Command]:
    materials: dict[Material, int] = {}
    sections = {fibres: tag for tag, fibres in enumerate(dict.fromkeys(point.fibres for point in model.points), 1)}
    for fibres, tag in sections.items():
        yield from fibre_section(tag, fibres, materials)
    rule = (
        *(sections[point.fibres] for point in model.points),
        *(point.position for point in model.points),
        *(point.weight for point in model.points),
    )
    yield "geomTransf", ("Linear", 1)
    yield "beamIntegration", ("UserDefined", 1, len(model.points), *rule)
    yield "element", ("forceBeamColumn", _COLUMN, _BASE, _TOP, 1, 1, "-iter", 10, 1e-4)


def _springs(model: ColumnModel) -> Iterator[Command]:
    stiffnesses = {
        _INTERLOCK: model.interlock and model.interlock.stiffness_n_per_mm,
        _AXIAL: model.axial and model.axial.stiffness_n_per_mm,
        _SLIP: model.slip_stiffness_nmm,
    }
    laws = {tag: Material("Elastic", (stiffness,)) for tag, stiffness in stiffnesses.items() if stiffness}
    for tag, law in {_SHEAR: model.shear, **laws}.items():
        yield "uniaxialMaterial", (law.law, tag, *law.parameters)
        yield "element", ("zeroLength", tag, _GROUND, _BASE, "-mat", tag, "-dir", _DIRECTIONS[tag])
    if model.axial:
        # Once the axial spring has broken, this soft bar beside the column takes the load, as a frame would.
        yield "uniaxialMaterial", ("Elastic", _BYPASS, model.axial_load_n)
        yield "element", ("Truss", _BYPASS, _GROUND, _TOP, 1.0, _BYPASS)
