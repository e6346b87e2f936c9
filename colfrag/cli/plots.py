"""Figures that commands save to a file."""

from pathlib import Path

from matplotlib.figure import Figure

from colfrag.domain.errors import InputError
from colfrag.jobs.history_file import HysteresisReport

_SUFFIXES = (".png", ".svg", ".pdf")
_GREY, _BLUE, _VERMILION = "#808080", "#0072B2", "#D55E00"


def save_loops(report: HysteresisReport, title: str, path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"the plot's name must end in {', '.join(_SUFFIXES)}.", path)
    figure = Figure(figsize=(8, 5.5), dpi=150, layout="constrained")
    axes = figure.subplots()
    every = max(len(report.history.force_kn) // 50_000, 1)
    steps = sorted({*range(0, len(report.history.force_kn), every), *report.metrics.reversals})
    axes.plot(report.history.displacement_mm[steps], report.history.force_kn[steps], color=_GREY, lw=0.7, label="Test")
    for direction in report.metrics.directions:
        sign, envelope = direction.sign, direction.envelope
        displacement, force = direction.backbones[0].curve()
        every = max(len(envelope.force_kn) // 5000, 1)
        axes.plot(
            sign * envelope.displacement_mm[::every],
            sign * envelope.force_kn[::every],
            color=_VERMILION,
            lw=1.2,
            label="Envelope",
        )
        axes.plot(sign * displacement, sign * force, color=_BLUE, lw=1.6, ls="--", label="Fitted backbone")
        if point := direction.yield_point():
            axes.plot(sign * point.displacement_mm, sign * point.force_kn, "o", color=_BLUE, label="Yield")
    handles = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    axes.legend(handles.values(), handles.keys(), loc="best" if len(steps) < 10_000 else "upper left")
    axes.set(xlabel="Displacement (mm)", ylabel="Force as reported (kN)")
    axes.set_title(title, parse_math=False)
    axes.grid(alpha=0.3)
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"the plot cannot be written ({error.strerror}).", path) from error
