"""Content hashes: a derived result is stored under the hash of all that it depends on."""

import dataclasses
import hashlib
import json
from pathlib import PurePath

import numpy as np


def content_key(*parts: object) -> str:
    """Return a hash of records, arrays and plain values that is the same in every process."""
    text = json.dumps(parts, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.ascontiguousarray(value, dtype="<f8").tobytes()).hexdigest()
    if isinstance(value, PurePath):
        return str(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise TypeError(f"cannot hash a {type(value).__name__}")
