"""A bilinear oscillator of unit mass in OpenSees, as an engineer would script it. A benchmark uses it too."""

import math


def opensees_peak(ops, acceleration, dt, parts, period, damping, strength, hardening):
    omega = 2 * math.pi / period
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Hardening", 1, omega**2, strength, 0.0, omega**2 * hardening / (1 - hardening))
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(2 * damping * omega, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peak = 0.0
    for _ in range(parts * (len(acceleration) - 1)):
        assert ops.analyze(1, dt / parts) == 0
        peak = max(peak, abs(ops.nodeDisp(2, 1)))
    return peak
