"""A database of each earlier format opens whole. Each is built by its own migrations, and filled as it was then."""

import json
from pathlib import Path

import duckdb

import colfrag
from colfrag.warehouse.schema import format_version
from tests.samples import PROJECT, SPECIMEN, rows, value

MIGRATIONS = sorted((PROJECT / "colfrag" / "warehouse" / "migrations").glob("*.sql"))


def write_first_format(path):
    values = {name: float(text) if text[0].isdigit() else text for name, text in SPECIMEN.items()}
    statement = {"specimen_id": values.pop("specimen_id"), "values": values, "line": 2, "doubts": []}
    summary = {
        "digest": "a",
        "max_displacement_mm": 30,
        "max_force_kn": 90,
        "first_displacement_mm": 0,
        "largest_step_mm": 10,
        "force_opposes_displacement": False,
        "least_axial_load_kn": None,
        "most_axial_load_kn": None,
    }
    with duckdb.connect(path, config={"storage_compatibility_version": "v1.4.0"}) as old:
        old.execute(MIGRATIONS[0].read_text())
        old.execute("INSERT INTO colfrag_store.format VALUES (1); CREATE TABLE my_notes AS SELECT 'mine' AS note")
        old.executemany(
            "INSERT INTO colfrag_store.files VALUES (?, ?, 'hash', ?, now(), NULL, ?, ?, [])",
            [
                (1, "/lab/t.csv", "property_table", json.dumps([statement]), None),
                (2, "/lab/C1.txt", "history", "[]", json.dumps(summary)),
            ],
        )
        old.execute("INSERT INTO colfrag_store.recorded_histories VALUES (2, [0, 10, 20, 30], [0, 60, 85, 90], NULL)")


def test_the_first_format_is_migrated_by_a_reader_and_goes_on_working():
    write_first_format("colfrag.duckdb")
    assert rows("SELECT kind, options FROM source_files") == [("property_table", None), ("history", None)]
    assert value("SELECT max(version) FROM colfrag_store.format") == format_version()
    Path("damage.csv").write_text("specimen_id,cover_crushing_mm\nlab:C1,12\n")
    assert colfrag.ingest_files(["damage.csv"]).errors == []
    assert rows("SELECT specimen_id, ultimate_displacement_mm FROM test_metrics") == [("lab:C1", 30)]
    assert value("FROM my_notes") == "mine"
