"""The difference between two calibrations. The views calibration_shifts and calibration_changes explain the fields."""

from dataclasses import dataclass

from colfrag.domain.errors import InputError


def require_threshold(threshold: float | None) -> None:
    if threshold is not None and not 0 <= threshold < 1:
        raise InputError(f"the shift threshold {threshold:g} should be a fraction below 1, such as 0.1 for 10%.")


@dataclass(frozen=True)
class Shift:
    limit_state: str
    old_n: int
    new_n: int
    old_median_ratio: float | None
    new_median_ratio: float | None
    median_change: float | None
    old_beta: float | None
    new_beta: float | None
    beta_change: float | None
    old_trends: str | None
    new_trends: str | None
    largest_capacity_change: float | None

    def alert(self, threshold: float | None) -> str | None:
        """Say what moved by more than that fraction. A curve that came or went always counts."""
        if threshold is None:
            return None
        if (self.old_beta is None) != (self.new_beta is None):
            return "there is no curve any more" if self.new_beta is None else "there is a curve now"
        moves = [
            f"{name} moved by {change:+.1%}, from {old:.3g} to {new:.3g}"
            for name, change, old, new in (
                ("the median ratio", self.median_change, self.old_median_ratio, self.new_median_ratio),
                ("beta", self.beta_change, self.old_beta, self.new_beta),
            )
            if abs(change or 0) > threshold
        ]
        if self.old_trends != self.new_trends and (self.largest_capacity_change or 0) > threshold:
            moves.append(f"other trends move the capacities by up to {self.largest_capacity_change:.1%}")
        return "; ".join(moves) or None


@dataclass(frozen=True)
class ObservationChange:
    specimen_id: str
    limit_state: str
    change: str
    old_observed_mm: float | None
    new_observed_mm: float | None
    old_predicted_mm: float | None
    new_predicted_mm: float | None
    reason: str | None

    def __str__(self) -> str:
        old, new = self.old_observed_mm, self.new_observed_mm
        return self.limit_state + (f" ({old:.4g} to {new:.4g} mm)" if old and new and old != new else "")


@dataclass(frozen=True)
class Comparison:
    shifts: list[Shift]
    changes: list[ObservationChange]

    def by_specimen(self) -> list[tuple[str, str, str, str]]:
        """Return, for each kind of change and each specimen, its limit states and the reasons."""
        groups: dict[tuple[str, str], list[ObservationChange]] = {}
        for one in sorted(self.changes, key=lambda one: one.change):
            groups.setdefault((one.change, one.specimen_id), []).append(one)
        return [
            (*which, ", ".join(map(str, own)), "; ".join(sorted({o.reason for o in own if o.reason})))
            for which, own in groups.items()
        ]
