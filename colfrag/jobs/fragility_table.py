"""Fitting fragilities to a table of results from any program."""

import math
from pathlib import Path

import numpy as np

from colfrag.analysis.demand.fragility_methods import MethodFit, fit_by_each_method
from colfrag.analysis.demand.kinds import sample_of
from colfrag.analysis.demand.samples import CapacitySample, IdaSample, RunSample, Sample
from colfrag.domain.analysis_results import Demands, RecordCapacities
from colfrag.domain.errors import AnalysisError, InputError
from colfrag.ingest.result_columns import TableOptions
from colfrag.ingest.result_tables import read_results


def fit_table(
    path: Path, options: TableOptions, capacity: float | None, censor_at: float | None
) -> tuple[list[MethodFit], list[str]]:
    """Return a fit by each method that suits the table, and notes. Without a capacity, the state is collapse."""
    if not all(0 < value < math.inf for value in (capacity, censor_at) if value is not None):
        raise InputError("--capacity and --censor-at must be above 0.")
    results, notes = read_results(path, options)
    if isinstance(results, Demands):
        if capacity is None and not np.isinf(results.demand).any():
            span = f"{results.demand.min():.4g} to {results.demand.max():.4g}"
            raise InputError(
                f"no run is marked as a collapse. Give --capacity, in the unit of the demands ({span}).", path
            )
    elif capacity is not None or options.kind:
        raise InputError(
            f"{'--kind' if options.kind else '--capacity'} needs a column of demands, which --demand names.", path
        )
    if censor_at is not None:
        if not isinstance(results, RecordCapacities):
            raise InputError("--censor-at is for a table with one capacity for each record.", path)
        is_lower_bound = results.is_lower_bound | (results.intensity > censor_at)
        results = RecordCapacities(np.minimum(results.intensity, censor_at), is_lower_bound)
    try:
        sample = sample_of(results, capacity or math.inf, options.kind)
    except AnalysisError as error:
        raise InputError(f"{error}.", path) from error
    notes.append(f"the table is taken as {sample.description}")
    if isinstance(sample, IdaSample | CapacitySample) and (stopped := sample.capacities.is_lower_bound.sum()):
        notes.append(f"{stopped} records end short of the state, and count as having stood that far")
    fits = fit_by_each_method(sample)
    low, high = _tested_range(sample)
    if outside := [fit.method for fit in fits if fit.median and not low <= fit.median <= high]:
        notes.append(
            f"the median by {', '.join(outside)} lies outside the intensities that were run, {low:g} to {high:g}"
        )
    return fits, notes


def _tested_range(sample: Sample) -> tuple[float, float]:
    if isinstance(sample, IdaSample):
        return float(sample.levels[0]), float(sample.levels[-1])
    if isinstance(sample, CapacitySample):
        intensity = sample.capacities.intensity
    else:
        intensity = sample.intensity if isinstance(sample, RunSample) else sample.counts.intensity
    return float(intensity.min()), float(intensity.max())
