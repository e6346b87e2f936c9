"""Ingest and metrics of ten times the PEER database, against those of the database itself.

Each copy has its own ids, series, strengths and forces, so that no result is shared. The copies are synthetic. They are
written as a laboratory's files, as is the single one, and the larger database is left in the working folder.

Usage: python benchmarks/ten_times.py PEER_DATABASE
"""

import subprocess
import sys
from pathlib import Path

from measuring import measured

import colfrag
from colfrag.domain.properties import DAMAGE_PROPERTIES, PROPERTIES


def write_copy(database, folder, number):
    factor, names = 1 + number / 1000, [name for name in PROPERTIES if name not in DAMAGE_PROPERTIES]
    damage = "PIVOT (SELECT specimen_id, limit_state || '_mm' AS state, displacement_mm FROM damage_observations) "
    table = colfrag.query(f"SELECT specimen_id, {', '.join(names)} FROM specimens", database)
    table = table.merge(colfrag.query(f"{damage} ON state USING first(displacement_mm)", database), how="left")
    labels = table.specimen_id.str.replace("peer:", f"{number}-")
    table = table.assign(
        specimen_id="synthetic:" + labels,
        series=table.series + f" copy {number}",
        concrete_strength_mpa=factor * table.concrete_strength_mpa,
        history_file=(labels + ".csv").where(table.history_file.notna()),
    )
    folder.mkdir(parents=True)
    table.convert_dtypes().to_csv(folder / "specimens.csv", index=False)
    points = f"SELECT specimen_id, displacement_mm, round({factor} * force_kn, 4) AS force_kn FROM histories"
    for specimen_id, history in colfrag.query(f"{points} ORDER BY specimen_id, step", database).groupby("specimen_id"):
        history.iloc[:, 1:].to_csv(folder / f"{specimen_id.replace('peer:', f'{number}-')}.csv", index=False)


def ingest(folder, database):
    with measured() as result:
        command = [sys.executable, "-m", "colfrag", "ingest", folder, "--db", database]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
    print(colfrag.query("SELECT counts FROM jobs", database).iloc[0, 0])
    print(f"{result.seconds:.0f} s, {result.peak_gb:.2f} GB", flush=True)
    return result.seconds


def main(database):
    for number in range(10):
        write_copy(database, Path("copies", str(number)), number)
    once = ingest("copies/0", "once.duckdb")
    print(f"ratio: {ingest('copies', 'ten_times.duckdb') / once:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
