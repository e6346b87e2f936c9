import numpy as np
import pytest

from colfrag.domain.errors import InputError
from colfrag.domain.motion import Recording
from colfrag.domain.read_options import Subject
from tests.sample_files import ACCELEROGRAMS, SEARCH_REPORT, SHAKING, block, zipped
from tests.samples import read

AT2 = ACCELEROGRAMS["at2"]
COLUMN = block(SHAKING, ".6f", 1)
TIMED = "".join(f"{i / 100:.2f} {a:.6f}\n" for i, a in enumerate(SHAKING))


def is_the_shaking(contents):
    return bool(contents.motions) and all(
        motion.dt_s == pytest.approx(0.01) and motion.acceleration_g == pytest.approx(SHAKING, abs=1e-6)
        for motion in contents.motions
    )


@pytest.mark.parametrize("form", ACCELEROGRAMS)
@pytest.mark.parametrize(
    "resave",
    [
        str,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: "\n" + text.replace("\n", "  \n\n"),
        lambda text: "\n".join(line.strip() for line in text.splitlines()),
    ],
)
def test_each_format_gives_the_same_motion(form, resave):
    contents = read(resave(ACCELEROGRAMS[form]))
    assert is_the_shaking(contents)
    assert contents.motions[0].format == form.split()[-1]


def test_a_file_that_a_spreadsheet_has_padded():
    assert is_the_shaking(read(ACCELEROGRAMS["esm"].replace("\n", ",,\n")))


def test_channels_and_events_are_named():
    assert [(one.name, one.recording.is_vertical) for one in read(ACCELEROGRAMS["csmip"], "a.V2").motions] == [
        ("a.V2#1", False),
        ("a.V2#2", True),
    ]
    assert read(AT2).motions[0].recording == Recording("Synthetic", "Nowhere", "90", year=2003)


@pytest.mark.parametrize("form", [form for form in ACCELEROGRAMS if form != "plain"])
def test_a_file_that_is_cut_off_anywhere_is_refused_or_whole(form):
    text = ACCELEROGRAMS[form]
    for end in (*range(len(text) - 60, len(text)), *range(300, len(text), 97)):
        try:
            contents = read(text[:end], subject=Subject.MOTION)
        except InputError:
            continue
        assert is_the_shaking(contents), text[end - 30 : end]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (AT2.replace("ACCELERATION", "VELOCITY").replace("OF G", "OF CM/S"), "a.AT2"),
        (AT2.replace("OF G", "OF CM/S"), "a.AT2"),
        (ACCELEROGRAMS["esm"].replace("ACCELERATION", "VELOCITY"), "a.ASC"),
        (ACCELEROGRAMS["cosmos"].replace("Corrected acceleration", "Velocity data"), "a.v2"),
        (ACCELEROGRAMS["smc"].replace("2 CORRECTED ACCELEROGRAM", "3 VELOCITY"), "a.smc"),
        ("time (s)  vel (cm/s)\n" + TIMED, "a.txt"),
        ("time  velocity\n" + TIMED, "a.txt"),
        (TIMED, "a.VT2"),
    ],
    ids=range(8),
)
def test_velocities_are_refused(text, name):
    with pytest.raises(InputError, match="not acceleration"):
        read(text, name, Subject.MOTION)


@pytest.mark.parametrize(
    ("text", "named", "options"),
    [
        (COLUMN, ["--dt", "--unit"], {"dt": 0.01, "unit": "g"}),
        (TIMED, ["--unit"], {"unit": "g"}),
        ("1\n0.01\n" + COLUMN, ["--skip-lines 2"], {"dt": 0.01, "unit": "g", "skip_lines": 2}),
        ("100\n" + COLUMN, ["--skip-lines 1"], {"dt": 0.01, "unit": "g", "skip_lines": 1}),
        (block(SHAKING, "12.6f", 8), ["--wrapped"], {"dt": 0.01, "unit": "g", "wrapped": True}),
        (TIMED.replace(" ", " 0.2 "), ["--unit"], {"unit": "g", "acceleration": "3"}),
        ("".join(f"{i},{a}\n" for i, a in enumerate(SHAKING)), ["--dt"], {"dt": 0.01, "unit": "g"}),
        (AT2.replace("OF G", "OF G / 10"), ["--unit"], {"unit": "g"}),
        ("Accelerations in m/s2 x 10\ndt = 0.01\n" + COLUMN, ["--unit"], {"unit": "g"}),
        (block(SHAKING, "13.6E", 5), ["--wrapped"], {"dt": 0.01, "unit": "g", "wrapped": True}),
        (
            "".join(
                f"{i / 100} {a} {v}\n"
                for i, (a, v) in enumerate(zip(SHAKING, np.cumsum(SHAKING) - SHAKING / 2, strict=True))
            ),
            ["--acceleration"],
            {"unit": "g", "acceleration": "2"},
        ),
        (AT2.replace(" IN UNITS OF G", ""), ["--unit"], {"unit": "g"}),
    ],
    ids=range(12),
)
def test_the_message_names_the_options_that_settle_it(text, named, options):
    with pytest.raises(InputError) as caught:
        read(text, subject=Subject.MOTION)
    assert [words for words in named if words not in str(caught.value)] == []
    assert is_the_shaking(read(text, **options))


def test_a_plain_file_may_state_its_step_and_unit():
    assert is_the_shaking(read("# Acceleration in g\n# dt = 0.01 s\n" + COLUMN, subject=Subject.MOTION))
    assert is_the_shaking(read("t (ms);a (g)\n" + "".join(f"{10 * i};{a}\n" for i, a in enumerate(SHAKING))))


@pytest.mark.parametrize(
    ("text", "options", "line", "cause"),
    [
        (AT2.replace("100,", "105,"), {}, 4, "105 points are declared, but 100 follow"),
        (AT2.replace("100,", "95,"), {}, 4, "95 points are declared, but 100 follow"),
        (AT2.replace("E-04", "E-0x", 1), {}, 5, "is not a number"),
        (AT2, {"unit": "m/s2"}, None, "the file says g"),
        (AT2, {"dt": 0.02}, None, "time step is 0.01 s"),
        (TIMED.replace("0.50 ", "0.505 "), {"unit": "g"}, 51, "even steps"),
        (COLUMN + "NaN\n0.1\n", {"unit": "g", "dt": 0.01}, 101, "missing"),
        ("1\n0.01\n" + COLUMN, {"unit": "g", "dt": 0.01}, None, "--skip-lines 2"),
        (block(SHAKING * 981, ".3f", 1), {"unit": "g", "dt": 0.01}, None, "Check the unit"),
        ("T (s),Sa (g)\n0.05,0.4\n0.1,1\n0.15,1\n", {}, None, "never change sign"),
        ("100 0.01\n" + block(SHAKING, "12.6f", 2), {"unit": "g", "dt": 0.01, "wrapped": True}, None, "--skip-lines 1"),
        ("".join(f"{i / 50} 0.1 {i / 50 + 0.01} -0.1\n" for i in range(9)), {"unit": "g"}, None, "several pairs"),
        ("NPTS: 120\n" + COLUMN, {"unit": "g", "dt": 0.01}, None, "120 points are declared"),
    ],
    ids=range(13),
)
def test_bad_accelerograms_are_refused_with_place_and_cause(text, options, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text, **options)
    assert caught.value.line == line


def test_a_peak_that_contradicts_the_header_is_noted():
    [note] = read(ACCELEROGRAMS["esm"].replace("USER5", "PGA_CM/S^2: 100\nUSER5")).notes
    assert "peak of 100" in note.detail


def test_an_archive_gives_its_accelerograms_with_their_events():
    members = {
        "set/A.AT2": AT2,
        "set/UP.AT2": AT2,
        "set/A.VT2": AT2.replace("ACCELERATION", "VELOCITY"),
        "set/_SearchResults.csv": SEARCH_REPORT,
        "__MACOSX/set/._A.AT2": b"\0\5",
        "../read me.txt": "Hello",
        "station.zip": zipped({"B.EW": ACCELEROGRAMS["knet"]}),
    }
    contents = read(zipped(members))
    assert is_the_shaking(contents)
    first, vertical, inner = contents.motions
    assert (first.name, inner.name, vertical.recording.is_vertical) == ("set/A.AT2", "station.zip/B.EW", True)
    assert first.recording == Recording("Made, Up", "Nowhere", "90", False, 2003, 6.5, None, 42, None, 12.5, None)
    with pytest.raises(InputError, match=r"in set.A\.AT2, line 4: 100 points are declared"):
        read(zipped({**members, "set/A.AT2": AT2[:900]}))
    with pytest.raises(InputError, match="no accelerogram"):
        read(zipped({"notes.txt": "Hello"}))


def test_numbers_that_run_together_are_parted():
    assert "-" in [line[10:11] for line in ACCELEROGRAMS["cosmos"].splitlines()]
    wide = ACCELEROGRAMS["cosmos"].replace(
        block(SHAKING * 980.665, "10.5f", 8), block(np.resize([1234.5, 1234.5, -123.5], 100), "10.5f", 8)
    )
    assert read(wide).motions[0].pga_g == pytest.approx(1234.5 / 980.665)
