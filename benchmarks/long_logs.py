"""How time and memory grow from a log of 1 million points to one of 10 million. The logs are synthetic and noisy.

Usage: python benchmarks/long_logs.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from measuring import measured
from pyarrow import csv

SPECIMEN = "specimen_id,shape,depth_mm,length_mm,axial_load_kn\nsynthetic:log,circular,400,1600,500\n"


def write_log(path, points):
    rng = np.random.default_rng(1)
    share = np.linspace(0, 1, points)
    phase = 2 * np.pi * 24 * share
    displacement = 80 * share * np.sin(phase)
    force = 150 * np.tanh((displacement + 12 * share * np.cos(phase)) / 12)
    columns = {
        "Time (s)": np.arange(points) / 1000,
        "Displacement (mm)": (displacement + rng.normal(0, 0.01, points)).round(4),
        "Force (kN)": (force + rng.normal(0, 0.1, points)).round(3),
        "Axial load (kN)": rng.normal(500, 1, points).round(2),
    }
    csv.write_csv(pa.table(columns), path)


def main():
    results = {}
    for points in (10**6, 10**7):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, __file__, Path(folder, "log.csv"), str(points)], check=True)
            Path(folder, "specimen.csv").write_text(SPECIMEN)
            for command in (["hysteresis", "log.csv"], ["ingest", "."]):
                with measured() as result:
                    subprocess.run(
                        [sys.executable, "-m", "colfrag", *command], cwd=folder, check=True, capture_output=True
                    )
                results[command[0], points] = result
                print(f"{command[0]:10} {points:>10,} points: {result.seconds:5.1f} s, {result.peak_gb:.2f} GB")
    for command in ("hysteresis", "ingest"):
        small, large = results[command, 10**6], results[command, 10**7]
        time, memory = large.seconds / small.seconds, large.peak_gb / small.peak_gb
        print(f"{command}: {time:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    # A log is written by a process of its own, so that its memory is not counted.
    write_log(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else main()
