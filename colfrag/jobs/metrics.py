"""The stage that analyses each specimen's section and measures its history."""

from dataclasses import asdict

from colfrag.analysis.columns.confinement import confinement, mander, razvi_saatcioglu
from colfrag.analysis.columns.moment_curvature import MomentCurvature, moment_curvature
from colfrag.analysis.columns.nominal_strength import nominal_moment_knm
from colfrag.analysis.columns.p_delta import effective_force_kn, net_shear_kn
from colfrag.analysis.hysteresis.metrics import (
    HysteresisMetrics,
    YieldDefinition,
    hysteresis_metrics,
    require_usable,
)
from colfrag.analysis.hysteresis.yield_points import CalculatedForces
from colfrag.domain.column import Column
from colfrag.domain.errors import AnalysisError
from colfrag.domain.keys import content_key
from colfrag.domain.specimen import History, Specimen
from colfrag.jobs.stages import Stage
from colfrag.warehouse.connection import Row, Rows

#: Raise this with any change to the section analysis or the metrics, so that stored results are redone.
METRICS_VERSION = 1


def measure(specimen: Specimen, reported: History | None) -> Rows:
    rows: dict[str, list[Row]] = {"sections": [{"reason": specimen.no_column_reason}]}
    calculated = None
    if column := specimen.column:
        methods = (mander(column.section), razvi_saatcioglu(column.section))
        used = confinement(column.section)
        rows["confinement"] = [{**asdict(core), "is_used": core == used} for core in methods]
        try:
            curve = moment_curvature(column.section, column.axial_load_kn)
            rows["sections"] = [_section_row(column, curve)]
            if curve.first_yield and curve.ideal:
                span_m = column.length_mm / 1e3
                calculated = CalculatedForces(curve.first_yield.moment_knm / span_m, curve.ideal.moment_knm / span_m)
        except AnalysisError as error:
            rows["sections"] = [{"reason": str(error)}]
    if reported:
        try:
            rows |= _history_rows(specimen, reported, calculated)
        except AnalysisError as error:
            rows["test_metrics"] = [{"points": len(reported.force_kn), "reason": str(error)}]
    return rows


def effective_history(specimen: Specimen, reported: History) -> History:
    if specimen.rig is None:
        raise AnalysisError(specimen.no_rig_reason)
    require_usable(reported)
    return History(reported.displacement_mm, effective_force_kn(reported, specimen.rig))


def _section_row(column: Column, curve: MomentCurvature) -> Row:
    nominal = nominal_moment_knm(column.section, column.axial_load_kn)
    row: dict[str, object] = {name: [getattr(state, name) for state in curve.states] for name in vars(curve.states[0])}
    row["nominal_moment_knm"] = nominal
    for name, state in (("first_yield", curve.first_yield), ("ideal", curve.ideal)):
        if state:
            row |= {
                f"{name}_moment_knm": state.moment_knm,
                f"{name}_curvature_per_mm": state.curvature_per_mm,
            }
    if not (nominal is not None and curve.first_yield and curve.ideal):
        row["reason"] = "the axial load is too close to what the section can carry"
    return row


def _history_rows(specimen: Specimen, reported: History, calculated: CalculatedForces | None) -> dict[str, list[Row]]:
    history = effective_history(specimen, reported)
    assert specimen.rig is not None
    shear = net_shear_kn(reported, specimen.rig)
    metrics = hysteresis_metrics(history, calculated)
    summary: dict[str, object] = {
        "loading": metrics.loading,
        "points": len(history.force_kn),
        "reversal_steps": metrics.reversals,
        "cycles": sum(cycle.is_complete for cycle in metrics.cycles),
        "peak_force_pos_kn": max(history.force_kn.max(), 0.0),
        "peak_force_neg_kn": min(history.force_kn.min(), 0.0),
        "peak_shear_pos_kn": max(shear.max(), 0.0),
        "peak_shear_neg_kn": min(shear.min(), 0.0),
        "ultimate_displacement_mm": metrics.ultimate_displacement_mm,
        "strength_loss_displacement_mm": metrics.strength_loss_displacement_mm,
        "energy_knm": history.work_knm,
        "normalized_energy": metrics.normalized_energy,
    }
    reasons = [] if metrics.normalized_energy is not None else ["no normalized_energy: there is no complete cycle"]
    for definition in YieldDefinition:
        point = metrics.yield_point(definition)
        if point is None:
            reasons.append(f"no {definition} yield point: {metrics.developed_directions[0].yields[definition]}")
        elif definition is YieldDefinition.TANGENT:
            summary |= {"yield_displacement_mm": point.displacement_mm, "yield_force_kn": point.force_kn}
        else:
            summary[f"yield_displacement_{definition}_mm"] = point.displacement_mm
    return {
        "test_metrics": [{**summary, "reason": "; ".join(reasons) or None}],
        "cycles": [vars(cycle) for cycle in metrics.cycles],
        **_direction_rows(metrics),
    }


def _direction_rows(metrics: HysteresisMetrics) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {"direction_metrics": [], "yield_points": [], "backbones": []}
    developed = [direction.sign for direction in metrics.developed_directions]
    for direction in metrics.directions:
        sign, envelope = direction.sign, direction.envelope
        rows["direction_metrics"].append(
            {
                **vars(envelope),
                "sign": sign,
                "is_developed": sign in developed,
                "peak_force_kn": envelope.peak_force_kn,
                "displacement_at_peak_mm": envelope.displacement_at_peak_mm,
                "ultimate_displacement_mm": envelope.ultimate_displacement_mm,
                "strength_loss_displacement_mm": direction.strength_loss_displacement_mm,
                "strength_loss": direction.strength_loss,
            }
        )
        for definition, point in direction.yields.items():
            answer = {"reason": point} if isinstance(point, str) else vars(point)
            rows["yield_points"].append({"sign": sign, "definition": definition, **answer})
        for backbone in direction.backbones:
            displacement, force = backbone.curve()
            rows["backbones"].append(
                {"sign": sign, **vars(backbone), "displacement_mm": displacement, "force_kn": force}
            )
    return rows


def _failure(specimen: Specimen, reason: str) -> Rows:
    row = [{"reason": f"the analysis gave no result: {reason}"}]
    return {"sections": row, "test_metrics": row if specimen.history_key else []}


METRICS = Stage(
    title="Test metrics",
    kind="metrics",
    model="",
    key=lambda specimen: content_key("metrics", METRICS_VERSION, specimen.input_key),
    compute=measure,
    failure=_failure,
)
