"""Which columns of a log are the lateral displacement and force."""

from collections.abc import Sequence

from colfrag.domain.units import Dimension
from colfrag.ingest.logs.layout import Channel
from colfrag.ingest.logs.vocabulary import DISPLACEMENT, DRIFT, FORCE, Quantity, is_not_lateral


def displacement_candidates(channels: Sequence[Channel]) -> list[Channel]:
    """A drift is wanted only where there is no displacement."""
    lengths = [one for one in _candidates(channels, DISPLACEMENT, Dimension.LENGTH) if not DRIFT.is_in(one.name)]
    drifts = [one for one in channels if DRIFT.is_in(one.name) or _is(one, DISPLACEMENT, Dimension.RATIO)]
    if any(DISPLACEMENT.is_in(one.name) for one in lengths):
        return _narrowed(lengths, DISPLACEMENT)
    return _narrowed([*lengths, *drifts], DRIFT)


def force_candidates(channels: Sequence[Channel]) -> list[Channel]:
    return _narrowed(_candidates(channels, FORCE, Dimension.FORCE), FORCE)


def _is(channel: Channel, quantity: Quantity, dimension: Dimension) -> bool:
    return quantity.is_in(channel.name) and channel.unit is not None and channel.unit.dimension is dimension


def _candidates(channels: Sequence[Channel], quantity: Quantity, dimension: Dimension) -> list[Channel]:
    return [
        channel
        for channel in channels
        if (channel.unit.dimension is dimension if channel.unit else _is_named(channel, quantity))
        and not is_not_lateral(channel.name)
    ]


def _is_named(channel: Channel, quantity: Quantity) -> bool:
    return quantity.is_in(channel.name) and not {"step", "steps", "stage", "case", "cycle"} & set(channel.name.split())


def _narrowed(candidates: list[Channel], quantity: Quantity) -> list[Channel]:
    """Of several, one is taken only if it has the quantity's plain name and no other is named like it."""
    named = [channel for channel in candidates if quantity.is_in(channel.name)]
    return named if len(named) == 1 and quantity.is_all_of(named[0].name) else candidates
