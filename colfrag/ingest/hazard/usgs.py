"""The JSON replies of the USGS's hazard services, which hold annual rates."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from colfrag.domain.errors import InputError
from colfrag.domain.hazard import HazardCurve, find_intensity_measure
from colfrag.domain.sources import FileContents
from colfrag.ingest import limits
from colfrag.ingest.hazard.curves import CurveCollector
from colfrag.ingest.text import quoted


def read_usgs(text: str) -> FileContents | None:
    if not re.match(r"\s*\{", text[:1000]) or not re.search(r'"(response|status)"', text[:100_000]):
        return None
    limits.TABLE_CHARACTERS.check(len(text))
    try:
        reply = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is not well formed ({error.msg}).", line=error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is nested too deeply, or holds a number that is too long.") from error
    if str(reply.get("status", "success")).lower() != "success":
        raise InputError(f"this is a service's reply with the status {quoted(str(reply['status']))}, and no curve.")
    if not re.search(r'"(xvals|xvalues|hazardCurves)"', text):
        return None
    collector = CurveCollector()
    try:
        for curve in _curves(reply):
            collector.add(curve)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"the JSON is not laid out like a USGS hazard reply ({type(error).__name__}: {error})."
        ) from error
    return collector.contents()


def _curves(reply: Any) -> Iterator[HazardCurve]:
    """Yield the total hazard of each measure and site. The services have used three layouts."""
    response = reply["response"]
    if isinstance(response, dict):
        labels = {**reply.get("request", {}), **response.get("metadata", {})}
        groups = [({**labels, **group}, group["data"]) for group in response["hazardCurves"]]
    else:
        groups = [(group["metadata"], group["data"]) for group in response]
    for metadata, members in groups:
        measure = find_intensity_measure(metadata["imt"]["value"])
        if measure is None:
            raise InputError(f"the intensity measure {quoted(metadata['imt']['value'])} is not known.")
        if "frequency" not in (label := metadata.get("ylabel", "frequency")).lower() and "rate" not in label.lower():
            raise InputError(f"the curves hold {quoted(label)}, not annual rates.")
        for member in (member for member in members if member.get("component", "Total") == "Total"):
            fields = {**metadata, **member, **member.get("values", {})}
            intensity, rate = (
                np.array(fields[next((key for key in keys if key in fields), keys[0])], dtype=float)
                for keys in (("xvals", "xvalues", "xs"), ("yvals", "yvalues", "ys"))
            )
            if intensity.ndim != 1 or intensity.shape != rate.shape or np.isinf(rate).any():
                raise InputError(f"the curve of {measure} does not have one rate for each intensity.")
            longitude, latitude = (float(fields[key]) if key in fields else None for key in ("longitude", "latitude"))
            yield HazardCurve(measure, intensity, rate, longitude, latitude)
