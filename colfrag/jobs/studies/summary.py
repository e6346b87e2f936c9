"""What `assess` returns of a study's tables."""

from collections import Counter, defaultdict
from typing import Any

from colfrag.analysis.lumped_damage.mechanisms import COMBINED, GLOBAL, SOFT_STOREY
from colfrag.jobs.studies.reduction_rows import CONTROL
from colfrag.jobs.studies.tables import Tables, main_rows

_LEFT_OUT = ("created_at", "settings", "data_key")
_OF_A_FRAGILITY = ("capacity", "method", "largest_distance", "rms_distance", "median", "beta", "reason")


def summary(tables: Tables) -> dict[str, Any]:
    return {
        **{key: value for key, value in tables["studies"][0].items() if key not in _LEFT_OUT},
        **({"frame_model": tables["frames"][0]["frame_model"]} if tables["frames"] else {}),
        **(_damage(tables) if tables["mainshocks"] else _states(tables)),
    }


def _damage(tables: Tables) -> dict[str, Any]:
    [mainshock] = [row for row in tables["mainshocks"] if row["is_main"]]
    own = [row for row in main_rows(tables, "reduction_indices") if row["baseline"] == CONTROL]
    checks = [(row.get("damaged_drift"), row.get("sequence_drift")) for row in tables["damage_verification"]]
    errors = [100 * abs(model / true - 1) for model, true in checks if model and true]
    return {
        "mainshock": {key: value for key, value in mainshock.items() if key != "is_main"},
        "drift_errors_percent": errors or None,
        "reduction_index": {row["limit_state"]: row["reduction_index"] for row in own} or None,
        "reductions": tables["reduction_indices"],
        "drift_fragilities": tables["drift_fragilities"],
    }


def _states(tables: Tables) -> dict[str, Any]:
    return {
        "states": tables["damage_rates"],
        "fragilities": tables["study_fragilities"],
        "state_intensities": tables["state_intensities"],
        "oscillator": tables["equivalent_oscillators"][0],
        **(_mechanisms(tables) if tables["frame_mechanisms"] else {}),
    }


def _mechanisms(tables: Tables) -> dict[str, Any]:
    fragilities = defaultdict(list)
    for row in tables["mechanism_fragilities"]:
        fragilities[row["mechanism"]].append({key: row.get(key) for key in _OF_A_FRAGILITY})
    classes = Counter(row["kind"] for row in tables["frame_failures"])
    return {
        "mechanisms": [{**row, "fragilities": fragilities[row["mechanism"]]} for row in tables["frame_mechanisms"]],
        "failure_classes": {kind: classes[kind] for kind in (SOFT_STOREY, GLOBAL, COMBINED)},
    }


def fractile_errors(tables: Tables) -> dict[str, dict[str, object]]:
    errors: dict[str, dict[str, object]] = defaultdict(dict)
    for row in tables["state_intensities"]:
        if "error_percent" in row:
            errors[str(row["limit_state"])][f"{row['fractile']:.0%}".removesuffix("%")] = row["error_percent"]
    return dict(errors)
