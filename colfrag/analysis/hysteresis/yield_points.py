"""The definitions of a test's yield point. Each raises AnalysisError where it has no answer."""

import math
from dataclasses import dataclass

from colfrag.analysis.hysteresis.backbone import Backbone
from colfrag.analysis.hysteresis.envelope import Envelope
from colfrag.domain.errors import AnalysisError


@dataclass(frozen=True)
class YieldPoint:
    displacement_mm: float
    force_kn: float


@dataclass(frozen=True)
class CalculatedForces:
    """Effective forces at first yield and at a concrete strain of 0.004, from section analysis."""

    first_yield_kn: float
    ideal_kn: float


def tangent_yield(backbone: Backbone) -> YieldPoint:
    """Return where the backbone's tangent falls to 10% of the initial one (Ceangu and Cretu)."""
    if backbone.theta2 <= 1 + 1e-3:
        raise AnalysisError("the backbone does not soften before its peak (theta2 is not above 1)")
    remaining = math.pow(0.1, 1 / (backbone.theta2 - 1))
    force = backbone.peak_force_kn * backbone.theta1 * (1 - math.pow(remaining, backbone.theta2))
    return YieldPoint((1 - remaining) * backbone.displacement_at_peak_mm, force)


def equal_energy_yield(envelope: Envelope) -> YieldPoint:
    """Return the corner of the elastic-plastic curve with the envelope's area up to 20% strength loss.

    Its elastic branch is the secant at 40% of the peak force.
    """
    stiffness = envelope.peak_force_kn / secant_yield(envelope, 0.4).displacement_mm
    ultimate = envelope.displacement_at_strength_loss() or envelope.ultimate_displacement_mm
    area = envelope.area_kn_mm(ultimate)
    discriminant = ultimate**2 - 2 * area / stiffness
    if discriminant <= 1e-9 * ultimate**2 or area <= 0:
        raise AnalysisError("no elastic-plastic curve has the envelope's stiffness and area")
    displacement = ultimate - math.sqrt(discriminant)
    return YieldPoint(displacement, stiffness * displacement)


def secant_yield(envelope: Envelope, share: float = 0.75) -> YieldPoint:
    """Return where the secant through `share` of the peak force reaches the peak force."""
    return _extended_secant(envelope, share * envelope.peak_force_kn, envelope.peak_force_kn)


def berry_eberhard_yield(envelope: Envelope, calculated: CalculatedForces | None) -> YieldPoint:
    """Return the measured displacement at the calculated first yield, scaled up to the ideal force."""
    if calculated is None:
        raise AnalysisError("the section has no calculated first yield")
    return _extended_secant(envelope, calculated.first_yield_kn, calculated.ideal_kn)


def _extended_secant(envelope: Envelope, through_kn: float, to_kn: float) -> YieldPoint:
    displacement = envelope.displacement_at(through_kn)
    if displacement is None:
        raise AnalysisError(f"the test never reached {through_kn:.4g} kN, the force at first yield")
    return YieldPoint(displacement * to_kn / through_kn, to_kn)
