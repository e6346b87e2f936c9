import hashlib
import shutil
from pathlib import Path

import pytest

from colfrag import ingest_files
from tests.processes import contents
from tests.samples import HISTORY, OTHER_HISTORY, rows, table_text, value, write_files

FILES = {
    "lab/table.csv": table_text({}, {"specimen_id": "lab:C2"}),
    "lab/C1.txt": HISTORY,
    "lab/damage.csv": "specimen_id,cover_crushing_mm\nlab:C1,12\nlab:C2,14\n",
}


def snapshot():
    """The record of jobs is left out, since each attempt adds to it."""
    return contents("colfrag.duckdb", with_times=True)


@pytest.fixture
def loaded():
    write_files(FILES)
    assert len(ingest_files(["lab"]).loaded) == 3


def test_everything_is_traced_to_its_file(loaded):
    assert rows("SELECT history_file, history_sha256 FROM specimens WHERE name = 'C1'") == [
        (str(Path("lab/C1.txt").resolve()), hashlib.sha256(Path("lab/C1.txt").read_bytes()).hexdigest())
    ]
    assert value("SELECT DISTINCT source_file FROM damage_observations").endswith("damage.csv")
    assert rows("SELECT force_kn, shear_kn, effective_force_kn FROM histories WHERE step = 10") == [
        (50, 50, pytest.approx(50 + 500.5 * 5 / 1600))
    ]
    assert value("SELECT peak_moment_pos_knm FROM test_metrics") == pytest.approx(160 + 500.5 * 0.04)


def test_loading_twice_changes_nothing(loaded):
    before = snapshot()
    report = ingest_files(["lab", "lab/C1.txt"])
    assert (report.loaded, len(report.unchanged)) == ([], 3)
    assert snapshot() == before


def test_a_moved_folder_is_the_same_data(loaded):
    shutil.move("lab", "moved")
    assert ingest_files("moved").loaded == []
    assert rows("SELECT count(*), count(*) FILTER (path LIKE '%moved%') FROM source_files") == [(3, 3)]


def test_a_changed_file_replaces_what_came_from_it(loaded):
    write_files(
        {
            "lab/table.csv": table_text(),
            "lab/C1.txt": OTHER_HISTORY,
            "lab/damage.csv": "specimen_id,bar_buckling_mm\nlab:C1,30\n",
        }
    )
    ingest_files(["lab"])
    assert rows(
        "SELECT specimen_id, ultimate_displacement_mm FROM specimens LEFT JOIN test_metrics USING (specimen_id)"
    ) == [("lab:C1", 50)]
    assert rows("SELECT limit_state, displacement_mm FROM damage_observations") == [("bar_buckling", 30)]
    assert value("SELECT max(displacement_mm) FROM histories") == 50


def test_a_correction_reconverts_the_history_and_can_be_taken_back(loaded):
    for row, moment in (("lab:C1,1,the log holds effective force\n", 160), ("", 180.02)):
        write_files({"fix.csv": "specimen_id,p_delta_case,reason\n" + row})
        ingest_files(["fix.csv"])
        assert value("SELECT peak_moment_pos_knm FROM test_metrics") == pytest.approx(moment)
        assert value("SELECT 1.6 * max(effective_force_kn) FROM histories") == pytest.approx(moment)


def test_files_may_come_before_their_specimen():
    write_files(FILES)
    assert len(ingest_files(["lab/C1.txt", "lab/damage.csv"]).warnings) == 3
    assert ingest_files(["lab/table.csv"]).warnings == []
    assert rows("SELECT (SELECT count(*) FROM damage_observations), count(*) FROM test_metrics") == [(2, 1)]


def test_a_bad_file_leaves_nothing_and_stops_nothing():
    write_files(
        {
            **FILES,
            "lab/damage.csv": FILES["lab/damage.csv"] + "lab:C3,much\n",
            "lab/C2.txt": "",
            "lab/notes.txt": "hello",
        }
    )
    report = ingest_files(["lab", "absent.csv"])
    assert {(error.path.name, error.line) for error in report.errors} == {
        ("absent.csv", None),
        ("damage.csv", 4),
        ("C2.txt", 1),
    }
    assert report.skipped == [Path("lab/notes.txt")]
    assert rows("SELECT (SELECT count(*) FROM damage_observations), count(*) FROM source_files") == [(0, 2)]


def test_a_file_that_turns_bad_keeps_its_earlier_contents(loaded):
    before = snapshot()
    write_files({"lab/C1.txt": HISTORY[:200]})
    [error] = ingest_files(["lab"]).errors
    assert "before is kept" in str(error)
    assert snapshot() == before


@pytest.mark.parametrize(
    ("change", "history", "reason"),
    [({"p_delta_case": "4"}, HISTORY, "ram's length"), ({}, "T\n3\n0\t5\n1\t5\n2\t5\n", "never changes")],
    ids=["no ram", "no force"],
)
def test_a_history_without_metrics_has_a_reason(change, history, reason):
    write_files({"t.csv": table_text(change), "C1.txt": history})
    ingest_files(["."])
    assert reason in value("SELECT reason FROM test_metrics WHERE energy_knm IS NULL")
    assert value("SELECT count(force_kn) FROM histories") > 2


def test_nothing_to_load_is_an_error_and_makes_no_database():
    Path("empty").mkdir()
    assert "no files" in str(ingest_files(["empty"]).errors[0])
    assert not Path("colfrag.duckdb").exists()


@pytest.mark.parametrize("edited", ["lab", "copy"])
def test_after_a_copy_was_loaded_a_change_to_either_replaces_the_rows(loaded, edited):
    shutil.copytree("lab", "copy")
    assert ingest_files(["copy"]).loaded == []
    write_files({f"{edited}/damage.csv": "specimen_id,cover_crushing_mm\nlab:C1,12\n"})
    ingest_files([edited])
    assert rows("SELECT (SELECT count(*) FROM damage_observations), count(*) FROM source_files") == [(1, 3)]


def test_a_new_file_where_a_moved_one_was_replaces_nothing(loaded):
    shutil.move("lab", "archive")
    ingest_files(["archive"])
    write_files({"lab/damage.csv": "specimen_id,bar_buckling_mm\nlab:C1,30\n"})
    ingest_files(["lab"])
    assert value("SELECT count(*) FROM damage_observations") == 3


def test_a_file_that_changed_while_its_folder_moved_is_replaced_and_a_renamed_one_is_warned_of(loaded):
    shutil.move("lab", "moved")
    write_files({"moved/damage.csv": "specimen_id,cover_crushing_mm\nlab:C1,12\n"})
    assert ingest_files(["moved"]).warnings == []
    assert value("SELECT count(*) FROM damage_observations") == 1
    Path("moved/damage.csv").unlink()
    write_files({"moved/damage_v2.csv": "specimen_id,bar_buckling_mm\nlab:C1,30\n"})
    [warning] = ingest_files(["moved"]).warnings
    assert "damage.csv is gone" in warning


def test_rows_that_stay_from_the_original_of_a_changed_copy_are_warned_of():
    write_files({"lab/t.csv": table_text({}, {"specimen_id": "lab:C2"}), "copy/t.csv": table_text()})
    assert ingest_files(["lab"]).warnings == []
    [warning] = ingest_files(["copy"]).warnings
    assert "t.csv has rows that the new file of that name lacks" in warning
