"""Content hashes: a derived result is stored under the hash of all that it depends on."""

import dataclasses
import hashlib
import json
from collections.abc import Hashable, Iterable
from functools import cache
from pathlib import PurePath
from typing import Any, cast

import numpy as np


def content_key(*parts: object) -> str:
    """Return a hash of records, arrays and plain values that is the same in every process."""
    text = json.dumps(parts, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def typed_key(*parts: object) -> str:
    """As `content_key`, where records of two kinds may have the same fields."""
    return content_key(json.dumps(parts, default=lambda value: [type(value).__name__, _plain(value)], sort_keys=True))


def rounded(values: Iterable[float], digits: int = 5) -> list[float]:
    """Keep so many significant digits, so that stored results are found again whatever the machine's last ones."""
    return [float(f"{value:.{digits}g}") for value in values]


@cache
def _field_names(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.ascontiguousarray(value, dtype="<f8").tobytes()).hexdigest()
    if isinstance(value, PurePath):
        return str(value)
    if dataclasses.is_dataclass(value):
        return {name: getattr(value, name) for name in _field_names(cast("Hashable", type(value)))}
    raise TypeError(f"cannot hash a {type(value).__name__}")
