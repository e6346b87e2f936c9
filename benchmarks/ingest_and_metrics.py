"""Ingest and metrics of the PEER database, against pandas.read_csv and one lmfit backbone a direction.

Usage: python benchmarks/ingest_and_metrics.py PEER_FOLDER
"""

import sys
import tempfile
from pathlib import Path

import lmfit
import numpy as np
import pandas as pd
from measuring import measured

from colfrag import ingest_files


def equation_4(ratio, theta1, theta2, theta3, theta4):
    rising = theta1 * (1 - (1 - np.minimum(ratio, 1)) ** theta2)
    return np.where(ratio <= 1, rising, 1 / (1 + theta3 * np.maximum(ratio, 1) ** theta4))


def plain_script(folder):
    """What an engineer would write: read each file, keep the points beyond all earlier ones, and fit."""
    for table in folder.glob("*_properties.txt"):
        pd.read_csv(table, sep="\t", thousands=",")
    model = lmfit.Model(equation_4)
    for path in sorted((folder / "histories").glob("*.txt")):
        points = pd.read_csv(path, sep="\t", skiprows=2, header=None).to_numpy()[:, :2]
        for sign in (1, -1):
            displacement, force = sign * points.T
            is_new = (displacement >= np.maximum.accumulate(displacement)) & (displacement > 0)
            displacement, force = displacement[is_new], force[is_new]
            if len(force) < 5 or force.max() <= 0:
                continue
            parameters = model.make_params(
                theta1={"value": 1, "min": 0.3, "max": 2},
                theta2={"value": 3, "min": 0.1, "max": 200},
                theta3={"value": 0.05, "min": 0, "max": 1e3},
                theta4={"value": 2, "min": 0, "max": 50},
            )
            with np.errstate(all="ignore"):
                model.fit(force / force.max(), parameters, ratio=displacement / displacement[force.argmax()])


def main(folder):
    with tempfile.TemporaryDirectory() as scratch, measured() as ours:
        report = ingest_files([folder], Path(scratch) / "benchmark.duckdb")
    assert not report.errors
    with measured() as plain:
        plain_script(folder)
    print(f"plain script: {plain.seconds:.1f} s")
    print(f"colfrag:      {ours.seconds:.1f} s, {ours.peak_gb:.2f} GB")
    print(f"ratio:        {ours.seconds / plain.seconds:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
