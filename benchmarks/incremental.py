"""Scheduled runs on the PEER database: a full one, one with nothing changed, and one with a test added.

Each is a whole `colfrag schedule --once` process, and the short ones are the median of three.
The database is left in the working folder.

Usage: python benchmarks/incremental.py PEER_FOLDER
"""

import csv
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import colfrag

COPIED = "peer:7"
PROPERTIES = """shape, failure_mode, depth_mm, width_mm, length_mm, cover_mm,
    concrete_strength_mpa, axial_load_kn, p_delta_case, bar_count, bar_diameter_mm, bar_yield_mpa, tie_diameter_mm,
    tie_spacing_mm, tie_yield_mpa"""


def run():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "colfrag", "schedule", "--once"], check=True, stderr=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    print(
        f"{seconds:.1f} s:",
        colfrag.query("SELECT arg_max(counts, job_id) FROM jobs WHERE kind = 'schedule'").iloc[0, 0],
    )
    return seconds


def add_a_test(number):
    """A PEER test with a little more strength and force, as a laboratory's own."""
    [row] = colfrag.query(f"SELECT {PROPERTIES} FROM specimens WHERE specimen_id = '{COPIED}'").to_dict("records")
    row |= {
        "specimen_id": f"lab:{number}",
        "series": "New",
        "cover_crushing_mm": 30,
        "history_file": f"new{number}.csv",
    }
    row["concrete_strength_mpa"] += number / 10
    with Path(f"incoming/specimen{number}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([row, row.values()])
    history = (
        f"SELECT displacement_mm, 1.0{number} * force_kn AS force_kn FROM histories WHERE specimen_id = '{COPIED}'"
    )
    colfrag.query(f"{history} ORDER BY step").to_csv(f"incoming/new{number}.csv", index=False)


def main(folder):
    shutil.copytree(folder, "incoming")
    Path("colfrag.toml").write_text('folders = ["incoming"]\nsettle_s = 0\nshift_threshold = 0.5\n')
    full, unchanged, added = run(), [], []
    for number in (1, 2, 3):
        unchanged.append(run())
        add_a_test(number)
        added.append(run())
    print(f"full run:        {full:.0f} s")
    print(f"nothing changed: {median(unchanged):.1f} s, {median(unchanged) / full:.1%}")
    print(f"one test added:  {median(added):.1f} s, {median(added) / full:.1%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
