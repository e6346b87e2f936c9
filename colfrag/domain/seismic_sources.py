"""A site, the earthquake sources round it, and the model that links them."""

from dataclasses import dataclass

#: Longitude and latitude in degrees.
Place = tuple[float, float]


@dataclass(frozen=True)
class Recurrence:
    """A truncated Gutenberg-Richter law. `annual_rate` counts the earthquakes between the two magnitudes."""

    annual_rate: float
    b_value: float
    min_magnitude: float
    max_magnitude: float


@dataclass(frozen=True)
class Source:
    """Point ruptures at weighted depths: at an epicentral distance, at one place, or evenly over a polygon."""

    recurrence: Recurrence
    depths_km: tuple[float, ...]
    depth_weights: tuple[float, ...]
    extent: float | tuple[Place, ...]
    is_reverse: bool = False


@dataclass(frozen=True)
class Site:
    """Each ground-motion model reads only some of these. `arc` is fore, back or along."""

    place: Place | None = None
    soil: str | None = None
    arc: str | None = None
    vs30_m_per_s: float | None = None
    fundamental_frequency_hz: float | None = None


@dataclass(frozen=True)
class SourceModel:
    """The scatter of ground motion is cut at `truncation` standard deviations, if that is given."""

    ground_motion_model: str
    site: Site
    sources: tuple[Source, ...]
    truncation: float | None = None
