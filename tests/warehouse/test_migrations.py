"""A database of each earlier format opens whole. Each is built by its own migrations, and filled as it was then."""

import json
import shutil
from pathlib import Path

import duckdb
import pytest

import colfrag
from colfrag.domain.errors import DatabaseError
from colfrag.warehouse import schema
from colfrag.warehouse.connection import reading
from colfrag.warehouse.schema import format_version
from tests.processes import in_duckdb_1_4
from tests.samples import PROJECT, SPECIMEN, rows, value

MIGRATIONS = sorted((PROJECT / "colfrag" / "warehouse" / "migrations").glob("*.sql"))


def write_old_format(path, version):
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
        for number, script in enumerate(MIGRATIONS[1:version], start=2):
            old.execute(f"{script.read_text()}; INSERT INTO colfrag_store.format VALUES ({number})")
        old.execute("CREATE VIEW source_files AS SELECT path FROM colfrag_store.files")
        old.execute("COMMENT ON VIEW source_files IS 'An earlier view of colfrag''s.'")


@pytest.mark.parametrize("version", [1, 5])
def test_an_old_format_is_backed_up_and_migrated_by_a_reader_and_goes_on_working(version):
    write_old_format("colfrag.duckdb", version)
    before = Path("colfrag.duckdb").read_bytes()
    assert rows("SELECT kind, options FROM source_files") == [("property_table", None), ("history", None)]
    assert value("SELECT max(version) FROM colfrag_store.format") == format_version()
    Path("damage.csv").write_text("specimen_id,cover_crushing_mm\nlab:C1,12\n")
    assert colfrag.ingest_files(["damage.csv"]).errors == []
    assert rows("SELECT specimen_id, ultimate_displacement_mm FROM test_metrics") == [("lab:C1", 30)]
    assert value("FROM my_notes") == "mine"
    assert Path(f"colfrag.duckdb.format{version}.backup").read_bytes() == before


def test_the_user_s_tables_and_views_survive_even_under_names_that_colfrag_takes_later():
    write_old_format("colfrag.duckdb", 5)
    with duckdb.connect("colfrag.duckdb") as old:
        old.execute(
            """CREATE TABLE Jobs AS SELECT 'bridge' AS job; CREATE VIEW job_notes AS SELECT 'late' AS note;
            CREATE VIEW all_fragility_observations AS SELECT 1 AS one; COMMENT ON VIEW job_notes IS 'Mine.';
            CREATE SCHEMA mine; CREATE VIEW mine.broken AS FROM main.my_notes; DROP TABLE my_notes;
            CREATE VIEW "my files" AS FROM source_files; COMMENT ON VIEW "my files" IS 'It''s mine.';
            COMMENT ON COLUMN "my files".path IS 'Where.'"""
        )
    assert (value("FROM jobs"), value("FROM job_notes"), value("FROM all_fragility_observations")) == (
        "bridge",
        "late",
        1,
    )
    assert value("SELECT count(*) FROM colfrag_views.jobs") == 0
    with reading(Path("colfrag.duckdb")) as connection:
        assert connection.execute("SELECT job_id FROM jobs").fetchall() == []
    assert rows(
        "SELECT view_name, comment FROM duckdb_views() WHERE view_name IN ('broken', 'my files') ORDER BY 1"
    ) == [
        ("broken", None),
        ("my files", "It's mine."),
    ]
    assert (
        value("SELECT comment FROM duckdb_columns() WHERE table_name = 'my files' AND column_name = 'path'") == "Where."
    )
    assert in_duckdb_1_4("colfrag.duckdb", ['"my files"', "jobs"]) == [2, 1]


def test_a_migration_that_fails_or_has_no_backup_leaves_the_file_as_it_was(monkeypatch):
    write_old_format("colfrag.duckdb", 1)
    before, scripts = Path("colfrag.duckdb").read_bytes(), schema._scripts

    def no_room(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copy", no_room)
        with pytest.raises(DatabaseError, match="no backup can be made"):
            value("SELECT 1")
    assert Path("colfrag.duckdb").read_bytes() == before
    monkeypatch.setattr(schema, "_scripts", lambda folder: [*scripts(folder), "SELECT error('halfway')"])
    with pytest.raises(DatabaseError, match="is as it was"):
        value("SELECT 1")
    with duckdb.connect("colfrag.duckdb", read_only=True) as old:
        assert old.execute("FROM colfrag_store.format").fetchall() == [(1,)]
        assert old.execute("FROM duckdb_tables() WHERE table_name = 'studies'").fetchall() == []
