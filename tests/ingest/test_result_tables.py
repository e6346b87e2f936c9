import json
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colfrag.analysis.demand import fragility_methods
from colfrag.analysis.demand.kinds import sample_of
from colfrag.domain.analysis_results import AnalysisKind
from colfrag.domain.errors import AnalysisError, InputError
from colfrag.ingest.result_columns import TableOptions
from colfrag.ingest.result_tables import parse_results
from tests.sample_files import xlsx
from tests.samples import run_colfrag, write_files

RUNS = [
    (record, level, level * slope)
    for record, slope in (("A", 1.5), ("B", 2.5), ("C", 2.0))
    for level in (0.5, 1.0, 1.5)
]
LONG = "record,Sa(T1) [g],Max drift (%)\n" + "".join(f"{a},{b},{c}\n" for a, b, c in RUNS)
COUNTS = "im,n_records,n_collapse\n0.5,20,2\n1,20,9\n1.5,20,17\n"
CAPACITIES = "im_collapse,censored\n0.8,0\n1.1,no\n1.4,\n2,1\n"


def parsed(text, **options):
    return parse_results(text if isinstance(text, bytes) else text.encode(), TableOptions(**options))[0]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LONG, {}),
        (("Results of frame 1\n\n" + LONG.replace(",", ";").replace(".", ",")).encode("utf-16"), {}),
        ("gm im edp\n" + "".join(f"{a} {b} {c}\n" for a, b, c in [("A", 0, 0), *RUNS]), {}),
        ("".join(f"{c}\t{a}\t{b}\n" for a, b, c in RUNS), {"intensity": "3", "demand": "1", "record": "2"}),
        ("GM,PGA,Sa,Drift\n" + "".join(f"{a},9,{b},{c}\n" for a, b, c in RUNS), {"intensity": "sa"}),
        (LONG.replace("(%)\n", "(%)\n-,g,%\n") + "Mean,1,2\n", {}),
        ("sa,GM1,GM2,GM3\n" + "".join(f"{x},{1.5 * x}%,{2.5 * x}%,{2 * x}%\n" for x in (0.5, 1, 1.5)), {}),
        ("drift,sa," * 3 + "\n" + "".join(f"{1.5 * x},{x},{2.5 * x},{x},{2 * x},{x}\n" for x in (0.5, 1, 1.5)), {}),
        (
            xlsx(
                {
                    "IDA": [
                        [f"{r}_{q}" for r in "ABC" for q in ("SaT1", "Drift")],
                        *([x for run in RUNS[at::3] for x in run[1:]] for at in range(3)),
                    ]
                }
            ),
            {},
        ),
    ],
    ids=range(9),
)
def test_each_layout_gives_the_same_runs(data, options):
    runs = parsed(data, **options)
    assert list(zip(["ABC"[record] for record in runs.record], runs.intensity, runs.demand, strict=True)) == RUNS


def test_collapses_and_failed_runs():
    text = "im,drift,collapsed\n1,0.02,0\n2,,yes\n2,inf,\n2,Collapse,0\n2,0.9,1\n3,NaN,0\n"
    runs, notes = parse_results(text.encode(), TableOptions())
    assert runs.demand.tolist() == [0.02, *[math.inf] * 4]
    assert "1 runs have no demand" in notes[-1]


def test_counts_and_capacities():
    assert parsed(COUNTS).exceeded.tolist() == [2, 9, 17]
    assert parsed(CAPACITIES).is_lower_bound.tolist() == [False, False, False, True]
    assert parsed(COUNTS.replace("n_collapse", "collapsed")).exceeded.tolist() == [2, 9, 17]
    assert parsed("im,n,n_exceed_ds1,n_exceed_ds2\n1,9,5,2\n", demand="n_exceed_ds2").exceeded.tolist() == [2]
    assert parsed(",im\n0,0.8\n1,1.1\n").intensity.tolist() == [0.8, 1.1]
    assert parsed("im,drift,status\n1,0.02,ok\n2,0.09,Collapsed\n").demand.tolist() == [0.02, math.inf]
    assert parsed("0.8\n1.1\n1.4\n").intensity.tolist() == [0.8, 1.1, 1.4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,4\n", "--intensity COLUMN and --demand COLUMN"),
        ("im,foo\n1,2\n3,4\n", "--demand COLUMN"),
        ("im,roof drift,storey drift\n1,2,3\n", "--demand COLUMN"),
        (LONG + "C,2,-3\n", "line 11: .* negative"),
        (LONG + "C,2,big\n", "line 11: .* not a number"),
        (LONG + ",2,3\n", "line 11: the record's name is missing"),
        (LONG + "C,2,3,5\n", "line 11: the row does not have one value"),
        (COUNTS + "2,20,21\n", "line 5: the counts"),
        (CAPACITIES + "3,perhaps\n", 'line 6: "perhaps" should be'),
        ("record,im,collapsed\nA,1,1\nB,2,0\nC,3,1\n", "capacities or a cloud"),
        ("record,sa\nA,1\nB,2\nC,inf\nD,3\nE,1\n", "line 4: each record needs"),
        ("record,sa\nA,1\nB,2\nC,no collapse\nD,3\nE,1\n", "line 4: .* not a number"),
        ("1\n2\nnever\n3\n1\n", "line 3: .* not a number"),
        ("sa,drift\n1,2\n2,3\nsa,drift\n1,3\n2,4\n", "line 4: the titles come again"),
        ("im,collapses\n1,2\n2,5\n", "look like counts"),
        ("record,sa,no collapse\nA,1,no\nB,2,yes\n", "titled censored"),
        ("im,n,n_exceeded,n_collapse\n1,9,5,2\n", "several states"),
        (LONG.replace("record", "accelerogram"), "may name the records"),
        ("im,drift,status\n1,0.02,ok\n2,0.09,failed\n", "line 3: .* may or may not"),
        ("pga,drift_x,sa,drift_y\n1,2,3,4\n", "--intensity COLUMN"),
        (LONG + "A,2,999\nB,2,999\n", "999 looks like a code"),
        ("record,sa\nA,1\nA,2\n", "line 3: the record comes again"),
        ("inf\n1\n2\n", "line 1: each record needs"),
        ("sa,drift,collapsed,sa,drift,collapsed\n1,2,0,1,3,1\n", 'column 3 "collapsed" is not read'),
        ("im,drift,censored\n1,2,0\n2,3,1\n", 'column 3 "censored" is not read'),
        ("im,drift,collapsed,status\n1,2,0,ok\n2,3,0,collapsed\n", "line 3: .* but the flag says not"),
        ("Hello\n", "no rows of numbers"),
    ],
    ids=range(27),
)
def test_bad_tables_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parsed(text)


def test_what_only_looks_like_an_ida_or_like_stripes_is_refused():
    rng = np.random.default_rng(0)
    runs = [(f"GM{at}", level, level * rng.lognormal(0, 0.4)) for level in (0.5, 1, 1.5, 2) for at in range(20)]
    stripes = parsed("record,sa,drift\n" + "".join(f"{a},{b},{c}\n" for a, b, c in runs))
    assert sample_of(stripes, 1, AnalysisKind.STRIPES).description == "runs in stripes"
    unnamed = parsed("sa,drift\n" + "1,1\n" * 5 + "2,2\n" * 3 + "2,inf\n" * 2 + "3,inf\n" * 3)
    for results, cause in ((stripes, "--kind"), (parsed(LONG + "A,1,7\n"), "several demands"), (unnamed, "--record")):
        with pytest.raises(AnalysisError, match=cause):
            sample_of(results, 1)


def test_one_record_gives_no_fit():
    fits = fragility_methods.fit_by_each_method(sample_of(parsed(LONG[: LONG.index("B")]), 1))
    assert {fit.reason for fit in fits} == {"there are fewer than 3 records"}


@settings(max_examples=300)
@given(
    st.sampled_from([LONG, COUNTS, CAPACITIES]),
    st.floats(0, 1),
    st.integers(0, 20),
    st.text('\t\n ,;."0159e-ci', max_size=5),
)
def test_a_damaged_table_gives_fits_or_reasons_or_an_input_error(text, place, cut, inserted):
    at = int(place * len(text))
    with suppress(InputError, AnalysisError), pytest.MonkeyPatch.context() as patch:
        patch.setattr(fragility_methods, "RESAMPLES", 3)
        for fit in fragility_methods.fit_by_each_method(
            sample_of(parsed(text[:at] + inserted + text[at + cut :]), 2.2)
        ):
            assert fit.reason if fit.median is None else 0 < fit.median < math.inf and 0 < fit.beta < math.inf


def test_the_command():
    write_files({"counts.csv": COUNTS, "ida.csv": LONG})
    fits = json.loads(run_colfrag("fragility", "counts.csv", "--json").stdout)
    assert [(fit["method"], round(fit["median"], 1)) for fit in fits] == [("binomial", 1.0), ("empirical", 1.1)]
    refused = run_colfrag("fragility", "ida.csv")
    assert (refused.returncode, "Give --capacity" in refused.stderr) == (2, True)
