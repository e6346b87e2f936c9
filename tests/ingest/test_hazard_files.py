import json
import math

import pytest

from colfrag.domain.errors import InputError
from colfrag.domain.hazard import IntensityMeasure, find_intensity_measure
from tests.sample_files import OPENQUAKE, PLAIN_HAZARD, USGS
from tests.samples import read

BARE = PLAIN_HAZARD.partition("\n")[2]
SA_1 = {"intensity_measure": "SA(1)", "unit": "g"}


def test_openquake_probabilities_become_rates_for_each_site():
    contents = read(OPENQUAKE)
    first, second = contents.hazard_curves
    assert (first.measure, first.longitude, second.latitude) == (IntensityMeasure("SA", 0.5), 26.1, 45.5)
    assert first.intensity.tolist() == [0.1, 0.5, 2.0]
    assert first.annual_rate == pytest.approx([math.log(2) / 50, 1 / 474.56, 0], rel=1e-4)
    assert len(second.intensity) == 4
    assert "1 levels with a probability of 1" in contents.notes[0].detail


def test_a_site_without_hazard_is_left_out_and_counted():
    contents = read(OPENQUAKE + "20,40,0,0,0,0,0\n")
    assert (len(contents.hazard_curves), contents.notes[-1].value) == (2, 1)


NEWER_USGS = json.dumps(
    {
        "status": "success",
        "response": {
            "hazardCurves": [
                {
                    "imt": {"value": "SA1P0"},
                    "data": [{"component": "Total", "values": {"xs": [0.1, 0.5, 1], "ys": [0.01, 0.001, 0.0001]}}],
                }
            ]
        },
    }
)
IN_50_YEARS = "".join(
    f"{level},{-math.expm1(-50 * rate)!r}\n" for level, rate in ((0.1, 0.01), (0.5, 0.001), (1, 1e-4))
)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (USGS, {}),
        (NEWER_USGS, {}),
        (PLAIN_HAZARD, {}),
        (PLAIN_HAZARD.replace(",", ";").replace(".", ","), {}),
        ("Return period (years),Sa(1 s) [cm/s2]\n10000,980.665\n1000,490.3325\n100,98.0665\n", {}),
        ("SA(1.0) (g),PoE in 50 years\n" + IN_50_YEARS, {}),
        ("Tr (anni),ag (g)\n100,0.1\n1000,0.5\n10000,1\n", {**SA_1, "exceedance": "return-period"}),
        ("SA(1) (g),% probability in 1 year\n0.1,0.99501663\n0.5,0.09995002\n1,0.0099995\n", {}),
        ("0.01,0.1\n0.001,0.5\n0.0001,1\n", {**SA_1, "exceedance": "rate", "intensity": "2"}),
        (BARE, {**SA_1, "exceedance": "rate"}),
        ("SA(1) (g),Annual rate (84th percentile)\n" + BARE, {}),
        ("SA(1) (g),Annual rate 84% fractile\n" + BARE, {}),
        ("SA(1) (g),Annual rate (5% damping)\n" + BARE, {}),
        ("SA(1) (g),Annual rate at 5% damping (%)\n0.1,1\n0.5,0.1\n1,0.01\n", {}),
        ("SA(1) (g),Return period (84th percentile)\n0.1,100\n0.5,1000\n1,10000\n", {}),
        (IN_50_YEARS, {**SA_1, "exceedance": "probability", "years": 50}),
    ],
    ids=range(16),
)
def test_each_format_gives_the_same_curve(text, options):
    [curve] = read(text, **options).hazard_curves
    assert str(curve.measure) == "SA(1)"
    assert curve.intensity == pytest.approx([0.1, 0.5, 1.0])
    assert curve.annual_rate == pytest.approx([0.01, 0.001, 0.0001])


def test_a_slight_rise_is_levelled_and_noted():
    contents = read(PLAIN_HAZARD + "1.1,0.000101\n")
    assert contents.hazard_curves[0].annual_rate[-1] == 0.0001
    assert "rose slightly" in contents.notes[0].detail


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (BARE, {}, "--intensity-measure, --unit and --exceedance"),
        ("0.01,0.1\n0.001,0.5\n0.0001,1\n", {**SA_1, "exceedance": "rate"}, "--intensity COLUMN"),
        (PLAIN_HAZARD.replace("rate", "rate (x1e-3)"), {}, "has a factor"),
        (BARE, SA_1, "--exceedance"),
        ("SA(1) (g),Annual rate 84%\n" + BARE, {}, "whether .* is in percent"),
        (BARE, {**SA_1, "exceedance": "probability"}, "--years"),
        ("Sa (g),Probability\n" + BARE, {}, "--intensity-measure.*--years"),
        (PLAIN_HAZARD, {"intensity_measure": "PGA"}, r"the file says SA\(1\)"),
        (PLAIN_HAZARD + "2,0.5\n", {}, "rises at an intensity of 2"),
        (PLAIN_HAZARD + "1,0.00001\n", {}, "stands twice"),
        (PLAIN_HAZARD + "2,\n", {}, "line 5: one of the two"),
        (OPENQUAKE.partition("\n")[2], {}, "--years N and --intensity-measure"),
        (OPENQUAKE.replace("9.000000E-01", "90"), {}, "line 4: 90 is no probability"),
        (OPENQUAKE[:-14], {}, "line 4: .* is not a number"),
        (USGS[:-30], {}, "not well formed"),
        (USGS.replace("0.0001", "0.0001, 0"), {}, "one rate for each"),
        ('{"status": "error", "message": "busy"}', {}, 'status "error"'),
    ],
    ids=range(17),
)
def test_bad_curves_are_refused(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("pga", "PGA"),
        ("SA0P75", "SA(0.75)"),
        ("Sa(T=1.50 s)", "SA(1.5)"),
        ("SA(0)", "PGA"),
        ("MMI", "None"),
        ("SA_0_3", "SA(0.3)"),
        ("SA03", "None"),
        ("AvgSA(0)", "None"),
    ],
)
def test_intensity_measures(text, name):
    assert str(find_intensity_measure(text)) == name
