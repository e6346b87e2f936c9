"""A column model as a TOML file: a built-in one with other settings."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from colfrag.domain.errors import InputError
from colfrag.domain.models import BUILT_IN_MODELS, DEFAULT_MODEL, Model, ModelSettings
from colfrag.ingest.delimited import at_line
from colfrag.ingest.text import naming, quoted
from colfrag.ingest.toml_files import load_toml, located, require_type


def read_model(path: Path) -> Model:
    heading = {"name": path.stem, "description": "", "base": DEFAULT_MODEL.name}
    changes: dict[str, Any] = {}
    with naming(path):
        text, entries = load_toml(path)
        base = str(entries.get("base", heading["base"])).strip()
        if base not in BUILT_IN_MODELS:
            raise InputError(f"base {quoted(base)} is none of {', '.join(BUILT_IN_MODELS)}.")
        kinds = {field.name: field for field in fields(BUILT_IN_MODELS[base].settings)}
        for key, value, line in located(text, entries, [*heading, *kinds]):
            with at_line(line):
                require_type(key, value, str if key in heading else type(kinds[key].default))
                if key in heading:
                    heading[key] = value.strip()
                elif bounds := kinds[key].metadata.get("range"):
                    if not bounds[0] <= value <= bounds[1]:
                        raise InputError(f"{key} must lie between {bounds[0]:g} and {bounds[1]:g}.")
                    changes[key] = float(value)
                else:
                    changes[key] = value
        if not heading["name"] or heading["name"] in BUILT_IN_MODELS:
            raise InputError("the model needs a name of its own: set `name`.")
        settings = replace(BUILT_IN_MODELS[base].settings, **changes)
        lacks_shear = isinstance(settings, ModelSettings) and not settings.shear_failure
        if lacks_shear and (changes.get("axial_failure") or "shear_strength_factor" in changes):
            raise InputError("axial_failure and shear_strength_factor do nothing unless shear_failure = true.")
    description = heading["description"] or f"A variant of {base}."
    return Model(heading["name"], description, settings)
