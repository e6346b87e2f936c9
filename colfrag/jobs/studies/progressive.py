"""Progressive IDA of any structure: its records in the order that its oscillator suggests, until they are enough."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from colfrag.analysis.demand import precedence
from colfrag.analysis.demand.curves import FRACTILES
from colfrag.analysis.demand.equivalent_oscillator import EquivalentOscillator
from colfrag.analysis.demand.precedence import SUBSET, difference_percent, fractile_curves, on_one_grid
from colfrag.domain.arrays import Floats
from colfrag.ingest.study_schema import Ida
from colfrag.jobs.progress import Progress
from colfrag.jobs.studies.ida import Trace
from colfrag.jobs.studies.notes import Notes
from colfrag.jobs.studies.structures import TableRow


@dataclass(frozen=True)
class Progression:
    """All records in their order of precedence, of which the first `used` were run, and their oscillator's curves."""

    traces: list[Trace]
    used: int
    oscillator_curves: Floats


def run_progressively(
    traces: Sequence[Trace],
    oscillator: EquivalentOscillator,
    given: Ida,
    run: Callable[[Sequence[Trace]], None],
    progress: Progress,
    notes: Notes,
) -> Progression:
    simple = []
    for trace in traces:
        simple.append(_run_at_once(oscillator, trace).curve)
        progress("Oscillator", len(simple), len(traces))
    curves = on_one_grid(simple)
    order = precedence.precedence_list(curves)
    ordered = [traces[place] for place in order]
    done, wanted = 0, SUBSET * -(-given.least_records // SUBSET)
    while done < len(ordered):
        run(ordered[done:wanted])
        done, wanted = min(wanted, len(ordered)), wanted + SUBSET
        if done < len(ordered) and (_tolerances(ordered[:done]) <= 100 * given.progressive_tolerance).all():
            notes.assumptions.append(
                f"of {len(ordered)} records, only the first {done} of the precedence list were run. They are chosen to "
                "give the 16, 50 and 84% fractiles, so rates that hang on the few most damaging records are less sure"
            )
            break
    return Progression(ordered, done, curves[order])


def step_rows(progression: Progression, *, is_verified: bool) -> Iterator[TableRow]:
    traces, simple = progression.traces, progression.oscillator_curves
    known = len(traces) if is_verified else progression.used
    own = on_one_grid([trace.curve for trace in traces]) if is_verified else None
    for size in (min(size, len(traces)) for size in range(SUBSET, len(traces) + SUBSET, SUBSET)):
        values = {"oscillator_error_percent": _change(simple, size, len(traces))}
        if SUBSET < size <= known:
            values["tolerance_percent"] = _tolerances(traces[:size])
        if own is not None:
            values["error_percent"] = _change(own, size, len(traces))
        for place, fractile in enumerate(FRACTILES):
            row = {"records": size, "fractile": fractile, "is_used": size <= progression.used}
            yield "progressive_steps", row | {name: float(three[place]) for name, three in values.items()}


def _run_at_once(oscillator: EquivalentOscillator, trace: Trace) -> Trace:
    own = replace(trace, runs={})
    while (intensity := own.tracing.next_intensity(own.runs)) is not None:
        own.runs[intensity] = oscillator.respond(own.motion, intensity / own.intensity)
    return own


def _tolerances(traces: Sequence[Trace]) -> Floats:
    """Equation 3: how far the last subset has moved each fractile."""
    return _change(on_one_grid([trace.curve for trace in traces]), len(traces), (len(traces) - 1) // SUBSET * SUBSET)


def _change(curves: Floats, size: int, against: int) -> Floats:
    return difference_percent(fractile_curves(curves[:size]), fractile_curves(curves[:against]))
