"""The backbone of Ceangu and Cretu's equation 4, fitted to an envelope."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from colfrag.analysis.hysteresis.envelope import Envelope
from colfrag.domain.arrays import Floats

#: Each branch is fitted at this many even steps, so the laboratory's sampling gives no weights.
_POINTS = 40
_SHORTEST_FALL = 0.02
_BOUNDS = {"theta1": (0.3, 2.0), "theta2": (0.1, 200.0), "theta3": (0.0, 1e3), "theta4": (0.0, 50.0)}


class BackboneForm(StrEnum):
    """As printed, the curve jumps at the peak. The continuous form has theta1 = 1 and falls with d/dmax - 1."""

    PRINTED = "printed"
    CONTINUOUS = "continuous"


@dataclass(frozen=True)
class Backbone:
    """theta3 and theta4 are None where the test ended at its peak. `misfit` is the RMS error over fmax."""

    form: BackboneForm
    peak_force_kn: float
    displacement_at_peak_mm: float
    ultimate_displacement_mm: float
    misfit: float
    converged: bool
    theta2: float
    theta1: float = 1.0
    theta3: float | None = None
    theta4: float | None = None
    theta1_error: float | None = None
    theta2_error: float | None = None
    theta3_error: float | None = None
    theta4_error: float | None = None

    def curve(self) -> tuple[Floats, Floats]:
        """Return displacements in mm and forces in kN, for drawing."""
        ratio = np.linspace(0, 1, _POINTS + 1) ** 1.5
        force = rising_branch(ratio, self.theta1, self.theta2)
        if self.theta3 is not None and self.theta4 is not None:
            beyond = np.linspace(1, self.ultimate_displacement_mm / self.displacement_at_peak_mm, _POINTS + 1)
            force = np.append(force, falling_branch(beyond, self.theta3, self.theta4, self.form))
            ratio = np.append(ratio, beyond)
        return ratio * self.displacement_at_peak_mm, force * self.peak_force_kn


def rising_branch(ratio: Floats, theta1: float, theta2: float) -> Floats:
    """Return f / fmax for d / dmax up to 1."""
    return theta1 * (1 - (1 - ratio) ** theta2)


def falling_branch(ratio: Floats, theta3: float, theta4: float, form: BackboneForm) -> Floats:
    """Return f / fmax for d / dmax beyond 1."""
    return 1 / (1 + theta3 * (ratio - 1 if form is BackboneForm.CONTINUOUS else ratio) ** theta4)


def fit_backbone(envelope: Envelope, form: BackboneForm) -> Backbone:
    """Fit the two branches by least squares. They share no parameter, so each is fitted alone."""
    peak, at_peak = envelope.peak_force_kn, envelope.displacement_at_peak_mm
    end = envelope.ultimate_displacement_mm / at_peak
    is_printed = form is BackboneForm.PRINTED

    before = np.linspace(0, 1, _POINTS + 1)[1:]
    rise = envelope.force_at(before * at_peak) / peak
    fullness = min(max(float(rise.mean()), 0.2), 0.99)
    start = {"theta2": fullness / (1 - fullness), **({"theta1": 1.0} if is_printed else {})}
    fits = [_fit(lambda theta2, theta1=1.0: rising_branch(before, theta1, theta2) - rise, start)]
    if end > 1 + _SHORTEST_FALL:
        after = np.linspace(1, end, _POINTS + 1)[1:]
        fall = envelope.force_at(after * at_peak) / peak
        drop = 1 / min(max(float(fall[-1]), 0.05), 0.999) - 1
        power = min(max(2.5 / math.log(end), 1.0), 25.0) if is_printed else 1.5
        start = {"theta3": min(drop / (end if is_printed else end - 1) ** power, 500), "theta4": power}
        fits.append(_fit(lambda theta3, theta4: falling_branch(after, theta3, theta4, form) - fall, start))

    estimates = {name: parameter for fit in fits for name, parameter in fit.params.items()}
    return Backbone(
        form=form,
        peak_force_kn=peak,
        displacement_at_peak_mm=at_peak,
        ultimate_displacement_mm=envelope.ultimate_displacement_mm,
        misfit=math.sqrt(sum(fit.chisqr for fit in fits) / (_POINTS * len(fits))),
        converged=all(fit.success for fit in fits),
        **{name: float(estimate.value) for name, estimate in estimates.items()},
        **{
            f"{name}_error": float(estimate.stderr)
            for name, estimate in estimates.items()
            if estimate.stderr and math.isfinite(estimate.stderr)
        },
    )


def _fit(residual: Callable[..., Floats], start: dict[str, float]) -> Any:
    import lmfit  # It takes over a second, which only the processes that fit should spend.

    parameters = lmfit.Parameters()
    for name, value in start.items():
        parameters.add(name, value, min=_BOUNDS[name][0], max=_BOUNDS[name][1])
    with np.errstate(all="ignore"):
        return lmfit.minimize(lambda trial: residual(**trial.valuesdict()), parameters, xtol=1e-6, ftol=1e-6)
