"""A study's intensity measure, and its hazard curve: imported or computed."""

import math
from dataclasses import replace
from pathlib import Path

from colfrag.analysis.hazard.cornell_mcguire import hazard_curve
from colfrag.analysis.hazard.curves import fit_power_law, positive_part
from colfrag.analysis.hazard.distances import distance_km, epicentral_distances_km
from colfrag.domain.errors import InputError
from colfrag.domain.hazard import HazardCurve, IntensityMeasure, intensity_measure
from colfrag.domain.read_options import Subject
from colfrag.domain.seismic_sources import SourceModel
from colfrag.ingest.disk import read_wanted
from colfrag.ingest.study_files import Study, source_model
from colfrag.jobs.studies.notes import Notes
from colfrag.warehouse.connection import reading
from colfrag.warehouse.sites import loaded_hazard_curves

_SAME_PERIOD = 0.01
_NEAR_KM = 15.0
_CRUST_KM = 45.0
_CRUSTAL_REACH_KM, _DEEP_REACH_KM, _FARTHEST_KM = 100, 300, 1000

HazardInput = list[HazardCurve] | SourceModel


def measure_of(study: Study, period_s: float | None) -> IntensityMeasure | None:
    """Return the study's measure, unless it depends on a period that is not known yet."""
    settings = study.settings
    is_own = settings.intensity_measure.replace(" ", "").upper() == "SA(T1)"
    with study.blaming("intensity_measure"):
        measure = (
            IntensityMeasure("SA", period_s and float(f"{period_s:.4g}"))
            if is_own
            else intensity_measure(settings.intensity_measure)
        )
        if (measure.kind == "AvgSA") != (settings.average_periods_s is not None):
            raise InputError("AvgSA and average_periods_s go together.")
    return None if is_own and period_s is None else measure


def gather(study: Study, database: Path, notes: Notes) -> HazardInput | None:
    if (given := study.settings.hazard) is None:
        return None
    with study.blaming("hazard"):
        if given.file is not None:
            parts = read_wanted(study.file("hazard", given.file), study.read_options("hazard"), Subject.HAZARD)
            notes.assumptions += [f"{given.file}: {note.detail}" for part in parts for note in part.notes]
            curves = [curve for part in parts for curve in part.hazard_curves]
        elif given.loaded is not None:
            with reading(database) as connection:
                curves = loaded_hazard_curves(connection, given.loaded)
        else:
            return _checked(source_model(given), notes)
        if not curves:
            raise InputError(f'no loaded hazard file is named like "{given.loaded}".')
        return _at_the_site(curves, given.site, notes)


def curve_for(study: Study, hazard: HazardInput, measure: IntensityMeasure) -> HazardCurve:
    with study.blaming("hazard"):
        curve = hazard_curve(hazard, measure) if isinstance(hazard, SourceModel) else _of_measure(hazard, measure)
        positive_part(curve)
        if _by_power_law(study) and not fit_power_law(curve):
            raise InputError("the curve does not pass the return periods of 95 to 2475 years, so it has no power law.")
    return curve


def as_integrated(study: Study, curve: HazardCurve, notes: Notes) -> HazardCurve:
    law = fit_power_law(curve)
    if not (_by_power_law(study) and law):
        return curve
    notes.assumptions.append("the power law stands in for the hazard curve, and overstates it outside the fitted range")
    intensity, _ = positive_part(curve)
    return replace(curve, intensity=intensity, annual_rate=law.annual_rate(intensity))


def _by_power_law(study: Study) -> bool:
    return bool(study.settings.hazard and study.settings.hazard.power_law)


def _checked(model: SourceModel, notes: Notes) -> SourceModel:
    name, is_crustal = model.ground_motion_model, model.ground_motion_model == "sadigh_1997"
    for number, source in enumerate(model.sources, 1):
        nearest = float(epicentral_distances_km(source, model.site.place)[0].min())
        if nearest > _FARTHEST_KM:
            raise InputError(f"source {number} is {nearest:,.0f} km from the site. A place is [longitude, latitude].")
        if nearest > (reach := _CRUSTAL_REACH_KM if is_crustal else _DEEP_REACH_KM):
            notes.warnings.append(f"source {number} is {nearest:.0f} km away, but {name} is meant for up to {reach} km")
        elif not isinstance(source.extent, float):
            notes.assumptions.append(f"source {number} comes within {nearest:.0f} km of the site")
    if any((depth > _CRUST_KM) == is_crustal for source in model.sources for depth in source.depths_km):
        meant = "earthquakes in the crust" if is_crustal else "Vrancea's intermediate-depth earthquakes"
        notes.warnings.append(f"{name} is meant for {meant}, but some depths of the sources are not")
    notes.assumptions.append(
        f"the hazard is from point ruptures and {name}, whose geometric mean stands for one component"
    )
    return model


def _at_the_site(curves: list[HazardCurve], site: list[float] | None, notes: Notes) -> list[HazardCurve]:
    places = {(one.longitude, one.latitude) for one in curves if one.longitude is not None and one.latitude is not None}
    if site is None:
        if len(places) > 1:
            example = ", ".join(f"{degrees:g}" for degrees in min(places))
            raise InputError(f"there are curves for {len(places)} sites. Choose one, as in site = [{example}].")
        return curves
    if not places:
        raise InputError("site has no effect, as the curves do not say where they are for.")
    distance, nearest = min((distance_km(place, (site[0], site[1])), place) for place in places)
    where = f"the nearest hazard curve is at [{nearest[0]:g}, {nearest[1]:g}], {distance:.1f} km from the site"
    if distance > _NEAR_KM:
        raise InputError(f"{where}. A site is [longitude, latitude].")
    notes.assumptions.append(where)
    return [curve for curve in curves if (curve.longitude, curve.latitude) == nearest]


def _of_measure(curves: list[HazardCurve], measure: IntensityMeasure) -> HazardCurve:
    fitting = [
        curve
        for curve in curves
        if curve.measure.kind == measure.kind
        and math.isclose(curve.measure.period_s or 0, measure.period_s or 0, rel_tol=_SAME_PERIOD)
    ]
    if len(fitting) > 1:
        raise InputError(f"{len(fitting)} curves are for {measure} at this site. Name one file.")
    if not fitting:
        names = list(dict.fromkeys(str(curve.measure) for curve in curves))
        raise InputError(
            f"the hazard is for another intensity measure, {', '.join(names)}, than the study's, {measure}. "
            f'Give a curve for {measure}, or scale the motions to the hazard\'s with intensity_measure = "{names[0]}".'
        )
    return fitting[0]
