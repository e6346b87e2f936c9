"""Synthetic logs, workbooks, archives, accelerograms and hazard curves, in each format that colfrag reads."""

import io
import json
import zipfile

import numpy as np
import xlsxwriter
import xlwt

from tests.samples import elastic_plastic, protocol

LOOPS = elastic_plastic(protocol([5.5, 20.25, 40.125]), points=8)
POINTS = list(zip(LOOPS.displacement_mm.tolist(), LOOPS.force_kn.tolist(), strict=True))


def log_text(head="Displacement (mm),Force (kN)", row="{d!r},{f!r}", mm=1.0, kn=1.0):
    """Return the loops in units of `mm` and `kn`. The row may use d, f and the step i."""
    rows = (row.format(d=d / mm, f=f / kn, i=i) for i, (d, f) in enumerate(POINTS))
    return "\n".join([*([head] if head else []), *rows]) + "\n"


def xlsx(sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in enumerate(rows):
                sheet.write_row(place, 0, row)
    return data.getvalue()


def xls(sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for place, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(place, column, cell)
    book.save(data)
    return data.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


GAL = 980.665
#: 100 samples in g at 0.01 s, with no mean.
SHAKING = np.round(0.3 * np.sin(np.arange(100) * np.pi / 5) * np.sin(np.arange(100) * np.pi / 100) ** 2, 6)


def block(values, form, per_line):
    cells = [format(value, form) for value in values]
    return "".join("".join(cells[at : at + per_line]) + "\n" for at in range(0, len(cells), per_line))


def _csmip(number, direction):
    return (
        f"Corrected accelerogram   1-S1       Chan  {number}: {direction}     from\nUncorrected\nSynthetic quake\n"
        "Station No. 1\nNowhere\n"
        + "".join(
            f"  100 points of {kind} data equally spaced at  .010 sec, in {unit}. (8f10.6)\n"
            + block(SHAKING * size, "10.5f", 8)
            for kind, unit, size in (("accel", "cm/sec2", GAL), ("veloc", "cm/sec", 7), ("displ", "cm", 1))
        )
        + f"/&  ---  End of data for channel  {number}  ---\n"
    )


def _header(count, unknown, known):
    return [known.get(place, unknown) for place in range(count)]


AT2_HEAD = (
    "PEER NGA STRONG MOTION DATABASE RECORD\nSynthetic, 1/2/2003, Nowhere, 90\nACCELERATION TIME SERIES IN UNITS OF G\n"
)
ACCELEROGRAMS = {
    "at2": AT2_HEAD + "NPTS=    100, DT=   .0100 SEC,\n" + block(SHAKING, "15.7E", 5),
    "old at2": AT2_HEAD + "100    0.0100    NPTS, DT\n" + block(SHAKING, "15.6E", 5),
    "esm": "EVENT_NAME: SYNTHETIC\nSTATION_CODE: NONE\nSAMPLING_INTERVAL_S: 0.010\nNDATA: 100\nSTREAM: HNE\n"
    "UNITS: cm/s^2\nDATA_TYPE: ACCELERATION\nUSER5: \n" + block(SHAKING * GAL, ".6f", 1),
    "knet": "Origin Time       2003/01/02 00:00:00\nStation Code      NONE\nSampling Freq(Hz) 100Hz\n"
    "Duration Time(s)  1\nDir.              E-W\nScale Factor      980665(gal)/1000000000\nMemo.\n"
    + block(SHAKING * 1e6 + 5000, "9.0f", 8),
    "csmip": _csmip(1, " 90 Deg") + _csmip(2, "Up"),
    "cosmos": "Corrected acceleration    (Format v01.20 with 13 text lines)\nSynthetic quake\n"
    " 100 Real-header values follow on  17 lines, Format= (6F13.6)\n"
    + block(_header(100, -999, {61: 10}), "13.6f", 6)
    + '  0 Comment line(s) follow, each starting with a "|":\n'
    "    100 acceleration pts, approx    1 secs, units=cm/sec2(04),Format=(8F10.5)\n"
    + block(SHAKING * GAL, "10.5f", 8)
    + "End-of-data for Chan  1 acceleration\n",
    "smc": "2 CORRECTED ACCELEROGRAM\n"
    + "*\n" * 10
    + block(_header(48, -32768, {15: 1, 16: 100}), "10d", 8)
    + block(_header(50, 1.7e38, {1: 100}), "15.7E", 5)
    + "| NPTS= 5, DT= 1 IN UNITS OF G\n"
    + block(SHAKING * GAL, "10.5f", 8),
    "plain": "Time (s),Acceleration (m/s2)\n"
    + "".join(f"{i / 100},{a * GAL / 100:.7f}\n" for i, a in enumerate(SHAKING)),
}
SEARCH_REPORT = (
    " -- Summary of Metadata of Selected Records --\n"
    "Result ID, Record Sequence Number, Earthquake Name, Year, Station Name, Magnitude, Rrup (km), Vs30 (m/sec), "
    "Horizontal-1 Acc. Filename, Vertical Acc. Filename\n"
    '1, 42, "Made_ Up", 2003, "Nowhere", 6.5, 12.5, -999, A.AT2 , UP.AT2  \n'
)

OPENQUAKE = (
    "#,,,,,,\"kind='mean', investigation_time=50.0, imt='SA(0.5)'\"\n"
    "lon,lat,depth,poe-0.01,poe-0.1,poe-0.5,poe-2.0\n"
    "26.1,44.4,0.0,1.000000E+00,5.000000E-01,1.000000E-01,0.000000E+00\n"
    "27.5,45.5,0.0,9.000000E-01,2.000000E-01,2.000000E-02,1.000000E-04\n"
)
USGS = json.dumps(
    {
        "status": "success",
        "response": [
            {
                "metadata": {"imt": {"value": "SA1P0"}, "longitude": -118, "latitude": 34, "xvalues": [0.1, 0.5, 1.0]},
                "data": [
                    {"component": "Fault", "yvalues": [0.005, 0.0005, 0]},
                    {"component": "Total", "yvalues": [0.01, 0.001, 0.0001]},
                ],
            }
        ],
    },
    indent=1,
)
PLAIN_HAZARD = "SA(1.0) (g),Annual rate\n0.1,0.01\n0.5,0.001\n1.0,0.0001\n"

STUDY_MOTIONS = """[motions]
count = 4
duration_s = 6
dt_s = 0.02
spectrum = { code = "asce_7_16", sds_g = 1.0, sd1_g = 0.6 }
"""
STUDY_HAZARD = """[hazard]
model = "sadigh_1997"

[[hazard.sources]]
distance_km = 10
annual_rate = 0.1
b_value = 0.9
min_magnitude = 5
max_magnitude = 7
depths_km = [10]
"""
STUDY = f"""name = "<b>pier</b> 'A'"
discount_rate = 0.03

[column]
shape = "circular"
depth_mm = 400
length_mm = 1600
concrete_strength_mpa = 30
axial_load_kn = 700
bar_count = 12
bar_diameter_mm = 20
tie_diameter_mm = 10
tie_spacing_mm = 60

[dynamics]
period_s = 0.5

{STUDY_MOTIONS}
{STUDY_HAZARD}
[ida]
tolerance = 0.1
runs = 8

[costs]
cover_spalling = 1000
collapse = 50000
"""
FRAME = """storey_heights_m = [3, 3]
seismic_detailing = true

[materials]
concrete_strength_mpa = 30
bar_yield_mpa = 460
cover_mm = 30

[column_sections.C]
depth_mm = 400
width_mm = 400
bar_count = 4
bar_diameter_mm = 22
tie_diameter_mm = 8
tie_spacing_mm = 100

[beam_sections.B]
depth_mm = 450
width_mm = 300
top_bar_count = 4
top_bar_diameter_mm = 18
bottom_bar_count = 2
bottom_bar_diameter_mm = 18
tie_diameter_mm = 8
tie_spacing_mm = 100

[[frames]]
bays_m = [5]
columns = "C"
beams = "B"
beam_loads_kn_per_m = 40
joint_loads_kn = 200
"""
FRAME_STUDY = f"""intensity_measure = "PGA"

[frame]
file = "frame.toml"

{STUDY_MOTIONS.replace("count = 4", "count = 12")}
{STUDY_HAZARD}
[ida]
tolerance = 0.1
runs = 6
progressive = true
progressive_tolerance = 0.5
least_records = 6

[costs]
near_collapse = 1000
"""
