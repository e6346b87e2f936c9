"""Looking into one force-displacement file, with no database."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from colfrag.analysis.hysteresis.metrics import HysteresisMetrics, YieldDefinition, hysteresis_metrics
from colfrag.domain.errors import AnalysisError, InputError
from colfrag.domain.read_options import ReadOptions, Subject
from colfrag.domain.specimen import History
from colfrag.ingest.disk import read_wanted
from colfrag.ingest.text import quoted


@dataclass(frozen=True)
class HysteresisReport:
    history: History
    metrics: HysteresisMetrics
    summary: dict[str, object]
    notes: list[str]


def examine_history(path: Path, options: ReadOptions) -> HysteresisReport:
    found = read_wanted(path, options, Subject.HISTORY)
    if len(found) > 1:
        sheets = ", ".join(quoted(part.sheet or "") for part in found)
        raise InputError(f"several sheets hold a history: {sheets}. Give --sheet NAME.", path)
    [contents] = found
    assert contents.recorded is not None
    if contents.recorded.summary.is_drift:
        raise InputError("the file holds drifts. Give --length-mm, the height that they are a share of.", path)
    history = contents.recorded.history
    try:
        metrics = hysteresis_metrics(history)
    except AnalysisError as error:
        raise InputError(f"{error}.", path) from error
    dropped = sum(int(note.value or 0) for note in contents.notes if note.property == "rows")
    notes = [note.detail for note in contents.notes]
    if not metrics.yield_point():
        notes.append(f"there is no yield point: {metrics.developed_directions[0].yields[YieldDefinition.TANGENT]}")
    return HysteresisReport(history, metrics, _summary(history, metrics, dropped), notes)


def _summary(history: History, metrics: HysteresisMetrics, dropped_rows: int) -> dict[str, object]:
    point, at_loss = metrics.yield_point(), metrics.strength_loss_displacement_mm
    others = {way: metrics.yield_point(way) for way in (YieldDefinition.EQUAL_ENERGY, YieldDefinition.SECANT_75)}
    return {
        "points": len(history.force_kn),
        "dropped_rows": dropped_rows,
        "loading": metrics.loading,
        "cycles": len([cycle for cycle in metrics.cycles if cycle.is_complete]),
        "peak_force_pos_kn": max(float(history.force_kn.max()), 0.0),
        "peak_force_neg_kn": min(float(history.force_kn.min()), 0.0),
        "max_displacement_mm": float(np.abs(history.displacement_mm).max()),
        "yield_displacement_mm": point and point.displacement_mm,
        "yield_force_kn": point and point.force_kn,
        **{f"yield_displacement_{way}_mm": other and other.displacement_mm for way, other in others.items()},
        "strength_loss_displacement_mm": at_loss,
        "ductility": point and metrics.ultimate_displacement_mm / point.displacement_mm,
        "strength_loss_ductility": point and at_loss and at_loss / point.displacement_mm,
        "energy_knm": history.work_knm,
        "normalized_energy": metrics.normalized_energy,
    }
