"""Reading a study file. Each mistake is named by its file, line and key."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from colfrag.domain.errors import AnalysisError, InputError
from colfrag.domain.read_options import ReadOptions
from colfrag.domain.seismic_sources import Place, Recurrence, Site, Source, SourceModel
from colfrag.domain.spectra import EUROCODE_8_SHAPES, Spectrum, TabulatedSpectrum, asce_7_spectrum, eurocode_8_spectrum
from colfrag.ingest import study_schema
from colfrag.ingest.study_schema import EarthquakeSource, Hazard, StudyFile, TargetSpectrum
from colfrag.ingest.text import quoted
from colfrag.ingest.toml_files import load_toml, naming

_DEPTHS_IN_A_RANGE = 20
Key = Sequence[str | int]


@dataclass(frozen=True)
class Study:
    """`origins` holds, for each top-level key, the file that gave it and that file's text."""

    path: Path
    settings: StudyFile
    origins: dict[str, tuple[Path, str]]

    @property
    def name(self) -> str:
        return self.settings.name or self.path.stem

    def file(self, table: str, name: str) -> Path:
        """Return a path as seen from the file that names it."""
        return self.origins.get(table, (self.path,))[0].parent / Path(name.replace("\\", "/")).expanduser()

    def mistake(self, cause: str, *key: str | int) -> InputError:
        return _mistake(self.path, self.origins, key, cause)

    @contextmanager
    def blaming(self, *key: str | int) -> Iterator[None]:
        """Give the key's place to any explained error that names no file of its own."""
        try:
            yield
        except InputError as error:
            if error.path:
                raise
            raise self.mistake(error.cause, *key) from error
        except AnalysisError as error:
            raise self.mistake(f"{error}.", *key) from error

    def read_options(self, table: str) -> ReadOptions:
        given = getattr(self.settings, table).read
        if unknown := given.keys() - {field.name for field in fields(ReadOptions)}:
            raise self.mistake(f"{quoted(min(unknown))} is no reading option.", table, "read")
        with self.blaming(table, "read"):
            try:
                return TypeAdapter(ReadOptions).validate_python(given)
            except ValidationError as error:
                raise InputError(f"{error.errors()[0]['loc'][0]}: {error.errors()[0]['msg'].lower()}.") from error


def read_study(path: Path) -> Study:
    with naming(path):
        text, entries = load_toml(path)
    origins = dict.fromkeys(entries, (path, text))
    if (base := entries.pop("base", None)) is not None:
        if not isinstance(base, str):
            raise _mistake(path, origins, ["base"], "it must be a file name in quotes.")
        with naming(base_path := path.parent / base):
            base_text, shared = load_toml(base_path)
        origins = dict.fromkeys(shared, (base_path, base_text)) | origins
        entries = shared | entries
    try:
        return Study(path, StudyFile.model_validate(entries), origins)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and is the more useful of the two.
        first = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        key = [part for part in first["loc"] if isinstance(part, int) or re.fullmatch(r"[\w -]+", part)]
        raise _mistake(
            path, origins, key, _explain(first["type"], first["msg"], first["loc"], first["input"])
        ) from error


def _explain(kind: str, message: str, key: Key, given: Any) -> str:
    if kind == "missing":
        return "this is needed, but not given."
    if kind == "extra_forbidden":
        homes = {
            name: section for section in vars(study_schema).values() for name in getattr(section, "model_fields", ())
        }
        if key[-1] in homes:
            return "this key does not belong here. A key after a [heading] is part of that table."
        nearest = difflib.get_close_matches(str(key[-1]), homes, n=1)
        return "this key is not known." + (f' The nearest is "{nearest[0]}".' if nearest else "")
    if kind == "value_error":
        return message.removeprefix("Value error, ") + "."
    wording = (
        "it should be a table, under a [heading]"
        if kind in ("model_type", "dict_type")
        else message.replace("Input", "it")
    )
    return f"{wording}, not {quoted(str(given))}."


def _mistake(path: Path, origins: dict[str, tuple[Path, str]], key: Key, cause: str) -> InputError:
    file, text = origins.get(str(key[0]) if key else "", (path, ""))
    place = line = 0
    for part, following in zip(key, [*key[1:], None], strict=True):
        if isinstance(part, str):
            pattern = re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(part)}[\"']?\s*[=\].]", re.MULTILINE)
            if found := list(pattern.finditer(text, place)):
                is_one_of_many = isinstance(following, int) and "[[" in found[0][0] and following < len(found)
                place = found[following if is_one_of_many and isinstance(following, int) else 0].start()
                line = text.count("\n", 0, place) + 1
    name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
    return InputError(f"{name}: {cause}" if name else cause, file, line)


def target_spectrum(given: TargetSpectrum) -> Spectrum:
    if given.periods_s and given.sa_g:
        return TabulatedSpectrum(tuple(given.periods_s), tuple(given.sa_g))
    if given.sds_g and given.sd1_g:
        spectrum = asce_7_spectrum(given.sds_g, given.sd1_g, given.long_period_s)
    else:
        recommended = EUROCODE_8_SHAPES[given.spectrum_type, str(given.ground_type)]
        own = (given.soil_factor, given.tb_s, given.tc_s, given.td_s)
        spectrum = eurocode_8_spectrum(
            given.ag_g or 0, *(one or other for one, other in zip(own, recommended, strict=True))
        )
    if not spectrum.plateau_start_s < spectrum.plateau_end_s <= spectrum.long_period_s:
        raise InputError("the corner periods must rise.")
    return spectrum


def source_model(given: Hazard) -> SourceModel:
    place = _place(given.site) if given.site else None
    site = Site(place, given.soil, given.arc, given.vs30_m_per_s, given.fundamental_frequency_hz)
    return SourceModel(str(given.model), site, tuple(map(_source, given.sources or ())), given.truncation)


def _place(pair: Sequence[float]) -> Place:
    return pair[0], pair[1]


def _source(given: EarthquakeSource) -> Source:
    depths = given.depths_km or []
    if given.depth_range_km:
        depths = np.interp(
            (np.arange(_DEPTHS_IN_A_RANGE) + 0.5) / _DEPTHS_IN_A_RANGE, [0, 1], given.depth_range_km
        ).tolist()
    extent: float | tuple[Place, ...] = given.distance_km or 0.0
    if given.polygon or given.epicentre:
        extent = tuple(map(_place, given.polygon or [given.epicentre or []]))
    law = Recurrence(given.annual_rate, given.b_value, given.min_magnitude, given.max_magnitude)
    return Source(law, tuple(depths), tuple(given.depth_weights or [1.0] * len(depths)), extent, given.reverse)
