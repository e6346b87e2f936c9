"""OpenQuake's hazard curves: a row for each site, with the probability of each level in an investigation time."""

import re

import numpy as np

from colfrag.domain.errors import InputError
from colfrag.domain.hazard import HazardCurve, intensity_measure
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.sources import FileContents
from colfrag.ingest.delimited import at_line, find_table
from colfrag.ingest.hazard.curves import CurveCollector, annual_rates, settle_measure, settle_years
from colfrag.ingest.numerals import parse_number
from colfrag.ingest.text import first_lines
from colfrag.ingest.unsettled import ask_for

_LEVEL = re.compile(r"poe-([0-9]+(?:[.,][0-9]*)?(?:e[+-]?[0-9]{1,2})?)")


def read_openquake(text: str, options: ReadOptions) -> FileContents | None:
    table = find_table(text, lambda titles: sum(bool(_LEVEL.fullmatch(title)) for title in titles) > 1)
    if table is None:
        return None
    header = " ".join(first_lines(text, table.title_line - 1))
    stated_time = re.search(r"(?i)investigation_time\s*=\s*([0-9]{1,9}(?:\.[0-9]+)?)", header)
    stated_measure = re.search(r"""(?i)\bimt\s*=\s*['"]*([\w.()]+)""", header)
    with at_line(1):
        years = settle_years(float(stated_time[1]) if stated_time else None, options)
        measure = settle_measure(intensity_measure(stated_measure[1]) if stated_measure else None, options)
    if years is None or measure is None:
        needed = [*["--years N"] * (years is None), *["--intensity-measure NAME"] * (measure is None)]
        raise ask_for(
            "OpenQuake's first line, with the investigation time and the intensity measure, is lacking", needed
        )
    if odd := [title for title in table.titles if title.startswith("poe") and not _LEVEL.fullmatch(title)]:
        raise InputError(f'the title "{odd[0][:40]}" gives no level, or one that stands twice.', line=table.title_line)
    levels = {title: float(found[1].replace(",", ".")) for title in table.titles if (found := _LEVEL.fullmatch(title))}
    place = [title for title in ("lon", "lat") if title in table.titles]
    mark = table.decimal_mark({*levels, *place})
    collector = CurveCollector()
    for row in table.rows:
        with at_line(row.line):
            numbers = {title: parse_number(row.cells.get(title, ""), mark, title) for title in (*place, *levels)}
            rates = annual_rates(np.array([numbers[title] for title in levels]), years)
            collector.add(
                HazardCurve(measure, np.array([*levels.values()]), rates, numbers.get("lon"), numbers.get("lat"))
            )
    return collector.contents()
