"""Thirty kills at seeded moments of loading and calibrating the PEER database, and eight readers during a job.

The tables at the end are compared with those of the same commands undisturbed. It works in the working folder.

Usage: python benchmarks/faults.py PEER_FOLDER
"""

import random
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import colfrag
from tests.processes import contents, cut_short, readers

RECALIBRATE = ["recalibrate", "--model", "full"]
CORRECTION = "specimen_id,concrete_strength_mpa,reason\n" + "".join(f"peer:{n},50,made up\n" for n in range(1, 61))


def finish(arguments, database):
    subprocess.run([sys.executable, "-m", "colfrag", *arguments, "--db", database], check=True, capture_output=True)


def main(folder):
    Path("correction.csv").write_text(CORRECTION)
    # Each command with its number of kills, and the longest time before one. Every second kill waits for a commit.
    steps = [
        (["ingest", folder], 9, 7),
        (RECALIBRATE, 12, 9),
        (["ingest", "correction.csv"], 4, 2),
        (RECALIBRATE, 5, 5),
    ]
    rng, kills = random.Random(30), 0
    for arguments, count, longest_s in steps:
        for number in range(count):
            kills += cut_short(arguments, "killed.duckdb", rng.uniform(0.5, longest_s), in_a_commit=number % 2 == 1)
        finish(arguments, "killed.duckdb")
    print(f"{kills} kills", colfrag.query("SELECT status, count(*) FROM jobs GROUP BY 1", "killed.duckdb"), sep="\n")

    for arguments, *_ in steps[:2]:
        finish(arguments, "read.duckdb")
    with readers("read.duckdb", 8) as results:
        for arguments, *_ in steps[2:]:
            finish(arguments, "read.duckdb")
    answers, waits, counts = zip(*results, strict=True)
    print(f"{sum(counts)} queries, the slowest {max(waits):.1f} s. Their answers:", *set.union(*answers), sep="\n")
    killed, undisturbed = contents("killed.duckdb"), contents("read.duckdb")
    print(f"Of {len(killed)} views, these differ: {[view for view in killed if killed[view] != undisturbed[view]]}")


if __name__ == "__main__":
    main(sys.argv[1])
