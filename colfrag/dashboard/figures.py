"""The figures, in Okabe and Ito's colours, which colour-blind readers can tell apart."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from colfrag.dashboard.text import as_label, spoken

_GREY, _BLUE, _VERMILION, _GREEN, _ORANGE, _PURPLE = "#808080", "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
_BAND = "rgba(0, 114, 178, 0.18)"
_DAMAGE_SYMBOLS = {
    "cover_crushing": "circle",
    "cover_spalling": "square",
    "bar_buckling": "diamond",
    "bar_fracture": "x",
    "tie_fracture": "cross",
    "axial_failure": "triangle-down",
}


def loops_figure(
    history: pd.DataFrame, backbone: pd.DataFrame, yields: pd.DataFrame, damage: pd.DataFrame, model: pd.DataFrame
) -> go.Figure:
    figure = go.Figure()

    def add(points: pd.DataFrame, name: str, **style: object) -> None:
        if not points.empty:
            figure.add_scatter(x=points["displacement_mm"], y=points["force_kn"], name=name, legendgroup=name, **style)

    add(history, "Test", mode="lines", line={"color": _GREY, "width": 1.2})
    add(model, "Model", mode="lines", line={"color": _VERMILION, "width": 1})
    for number, (_, branch) in enumerate(backbone.groupby("direction")):
        add(branch, "Backbone", mode="lines", line={"color": _BLUE, "width": 2.5}, showlegend=number == 0)
    add(yields, "Yield", mode="markers", marker={"color": _BLUE, "size": 11})

    # A report gives the size of the displacement but not its direction, so each mark stands on both sides.
    top = float(np.abs(pd.concat([history, model])["force_kn"]).max())
    for number, seen in enumerate(damage.to_dict("records")):
        at, height = seen["displacement_mm"], top * (1.08 + 0.06 * number)
        figure.add_scatter(
            x=[at, at, None, -at, -at],
            y=[height, 0, None, -height, 0],
            name=spoken(seen["limit_state"]) + (" (suspect)" if seen["is_suspect"] else ""),
            mode="lines+markers",
            line={"color": _GREEN, "width": 1, "dash": "dot"},
            marker={"symbol": _DAMAGE_SYMBOLS[seen["limit_state"]], "size": 11, "opacity": [1, 0, 0, 1, 0]},
        )
    figure.update_layout(height=560, margin={"t": 20, "b": 20})
    figure.update_xaxes(title="Displacement (mm)", zeroline=True, showgrid=True)
    figure.update_yaxes(title="Effective force (kN)", zeroline=True)
    return figure


def fragility_figure(curve: pd.DataFrame, others: pd.DataFrame, ratios: pd.DataFrame) -> go.Figure:
    figure = go.Figure()
    if curve["probability_low"].notna().all():
        figure.add_scatter(
            x=[*curve["ratio"], *curve["ratio"][::-1]],
            y=[*curve["probability_low"], *curve["probability_high"][::-1]],
            name="90% band",
            mode="none",
            fill="toself",
            fillcolor=_BAND,
            hoverinfo="skip",
        )
    figure.add_scatter(
        x=ratios["ratio"],
        y=ratios["probability"],
        text=[as_label(name) for name in ratios["specimen_id"]],
        name="Tests",
        mode="markers",
        marker={"color": _GREY, "size": 5},
    )
    for family, colour, dash in (("normal", _ORANGE, "dash"), ("weibull", _PURPLE, "dot")):
        points = others[others["distribution"] == family]
        line = {"color": colour, "width": 1.5, "dash": dash}
        figure.add_scatter(x=points["ratio"], y=points["probability"], name=spoken(family), mode="lines", line=line)
    figure.add_scatter(x=curve["ratio"], y=curve["probability"], name="Log-normal", mode="lines", line={"color": _BLUE})
    figure.update_layout(height=320, margin={"t": 10, "b": 10}, legend={"x": 1, "y": 0.03, "xanchor": "right"})
    figure.update_xaxes(
        title="Displacement / predicted displacement", type="log", tickvals=[0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
    )
    figure.update_yaxes(title="Probability of the state", range=[-0.02, 1.02])
    return figure
