import json
from pathlib import Path

import pytest

from tests import sample_files as files
from tests.samples import rows, run_colfrag, table_text, write_files


def test_hysteresis_prints_what_ingest_stores_and_draws_the_loops():
    write_files({"$C1$.csv": files.log_text(kn=-1) + "1,\n"})
    done = run_colfrag("hysteresis", "$C1$.csv", "--json", "--plot", "loops.png")
    report = json.loads(done.stdout)
    assert "sign is reversed" in done.stderr
    assert [report[key] for key in ("points", "dropped_rows", "cycles", "max_displacement_mm")] == [105, 1, 6, 40.125]
    assert Path("loops.png").read_bytes().startswith(b"\x89PNG")
    assert not Path("colfrag.duckdb").exists()

    write_files({"t.csv": table_text({"p_delta_case": "1", "history_file": "$C1$.csv"})})
    assert run_colfrag("ingest", ".").returncode == 0
    shared = ["peak_force_pos_kn", "peak_force_neg_kn", "energy_knm", "yield_displacement_mm", "ductility"]
    assert rows(f"SELECT {', '.join(shared)} FROM test_metrics") == [pytest.approx([report[key] for key in shared])]


def test_motion_lists_each_channel():
    write_files({"a.V2": files.ACCELEROGRAMS["csmip"]})
    channels = json.loads(run_colfrag("motion", "a.V2", "--json").stdout)
    assert [(one["points"], one["dt_s"], one["pga_g"]) for one in channels] == [
        pytest.approx((100, 0.01, files.SHAKING.max()))
    ] * 2
    printed = run_colfrag("motion", "a.V2", "--period", "0", "--period", "0.1", "--ductility", "2").stdout
    assert [
        word for word in ("a.V2#2", "pgv_cm_per_s", "average_sa_g", "yield_strength_g") if word not in printed
    ] == []


def test_ingest_passes_its_options_on():
    write_files({"h.txt": "0.1 0.5\n0.5 0.1\n1 0.01\n"})
    options = ["--intensity-measure", "PGA", "--unit", "g", "--exceedance", "probability", "--years", "50"]
    assert "1 hazard curves" in run_colfrag("ingest", "h.txt", *options).stdout
    assert rows("SELECT round(1 / annual_rate) FROM hazard_curves WHERE intensity = 0.5") == [(475,)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hysteresis", "drift.csv"], "drift.csv: the file holds drifts. Give --length-mm"),
        (["hysteresis", "a.AT2"], "a.AT2: this is a motion file"),
        (["hysteresis", "two.xlsx"], '"A", "B". Give --sheet'),
        (["hysteresis", "two.xlsx", "--sheet", "B", "--plot", "p.doc"], "must end in .png"),
        (["motion", "absent.AT2"], "absent.AT2: the file cannot be read"),
    ],
)
def test_mistakes_exit_with_2(arguments, message):
    write_files({"drift.csv": files.log_text("Drift (%),F (kN)", mm=20), "a.AT2": files.ACCELEROGRAMS["at2"]})
    Path("two.xlsx").write_bytes(files.xlsx(dict.fromkeys("AB", (("u (mm)", "F (kN)"), *files.POINTS))))
    done = run_colfrag(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
