"""The figures that only a study of a frame has."""

from collections.abc import Iterator

import numpy as np

from colfrag.jobs.studies.drawing import BLUE, GREY, VERMILION, Axis, Chart, Line, Style, Tables, spoken

_HINGE_STYLES: dict[str, tuple[str, Style]] = {
    "yielded": ("#009E73", "dots"),
    "past_cap": ("#E69F00", "squares"),
    "past_ultimate": (VERMILION, "crosses"),
}
_FROM_THE_END = 0.15
_BETWEEN_FRAMES_M = 3.0


def frame_charts(tables: Tables) -> Iterator[Chart]:
    if tables["frames"]:
        yield _modes(tables)
        yield from (_hinges(tables, row["limit_state"]) for row in tables["frame_pushover_states"] if "drift" in row)


def _modes(tables: Tables) -> Chart:
    heights = np.unique([0.0, *(row["y2_mm"] / 1e3 for row in tables["frame_members"])])
    lines = [
        Line(
            np.append(0, row["shape"]), heights, f"{row['period_s']:.3g} s, {row['mass_share']:.0%} of the mass", colour
        )
        for row, colour in zip(tables["frame_modes"], (BLUE, VERMILION, GREY), strict=False)
    ]
    caption = "The first modes of the elastic frame, with P-delta."
    return Chart("Modes", caption, Axis("Displacement over the roof's"), Axis("Height (m)", False, 0), lines)


def _hinges(tables: Tables, limit_state: str) -> Chart:
    members = {row["member"]: row for row in tables["frame_members"]}
    widths = {row["frame"]: row["x2_mm"] / 1e3 + _BETWEEN_FRAMES_M for row in members.values()}
    bars, marks = [], dict[str, list[tuple[float, float]]]((state, []) for state in _HINGE_STYLES)
    for row in (row for row in tables["frame_hinge_states"] if row["limit_state"] == limit_state):
        member = members[row["member"]]
        ends = np.array([[member["x1_mm"], member["y1_mm"]], [member["x2_mm"], member["y2_mm"]]]) / 1e3
        ends[:, 0] += sum(width for frame, width in widths.items() if frame < member["frame"])
        bars.append(Line(ends[:, 0], ends[:, 1], "Members", GREY, "thin"))
        for state, (near, far) in ((row["start_state"], ends), (row["end_state"], ends[::-1])):
            if state in marks:
                marks[state].append(tuple(near + _FROM_THE_END * (far - near)))
    hinges = [
        Line([x for x, _ in points], [y for _, y in points], spoken(state), *_HINGE_STYLES[state])
        for state, points in marks.items()
        if points
    ]
    [cause] = [row["cause"] for row in tables["frame_pushover_states"] if row["limit_state"] == limit_state]
    title, caption = (
        f"Hinges at {spoken(limit_state).lower()}",
        f"A push to the right brings the state through {cause}.",
    )
    return Chart(title, caption, Axis("Along the frames (m)"), Axis("Height (m)", False, 0), [*bars, *hinges])
