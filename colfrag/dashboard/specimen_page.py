"""One test: its loops, with backbone, model and damage."""

import pandas as pd
import streamlit as st

from colfrag.dashboard.data import read
from colfrag.dashboard.figures import loops_figure
from colfrag.dashboard.tables import Columns, show_table
from colfrag.dashboard.text import as_text, figure
from colfrag.warehouse import browsing

_CAPACITY_COLUMNS: Columns = {
    "limit_state": ("Limit state", None),
    "observed_mm": ("Observed (mm)", "%.1f"),
    "median_mm": ("Median (mm)", "%.1f"),
    "beta": ("Beta", "%.2f"),
    "remark": ("Remark", None),
}


def show() -> None:
    specimens = read(browsing.SPECIMEN_NAMES)
    names = dict(zip(specimens["specimen_id"], specimens["name"], strict=True))
    if "specimen" not in st.session_state:
        linked = st.query_params.get("id")
        if linked and linked not in names:
            st.warning(f"There is no specimen {as_text(linked)}, so the first is shown.")
        st.session_state["specimen"] = linked if linked in names else next(iter(names))
    left, right = st.columns([3, 1])
    specimen_id = left.selectbox(
        "Specimen", list(names), key="specimen", format_func=lambda key: f"{key}  {names[key]}"
    )
    model = right.selectbox("Model", read(browsing.MODELS)["model"].tolist(), placeholder="None has been run")
    st.query_params["id"] = specimen_id

    st.header(as_text(names[specimen_id]), anchor=False)
    _show_test(specimen_id, model)
    left, right = st.columns(2)
    with left:
        st.subheader("Calibrated capacities", anchor=False)
        capacities = read(browsing.CAPACITIES, specimen_id, model)
        if capacities.empty or capacities["is_outdated"].any():
            st.info("Run `colfrag recalibrate` to bring these up to date.")
        if not capacities.empty:
            show_table(capacities, _CAPACITY_COLUMNS)
    with right:
        st.subheader("Properties", anchor=False)
        properties = read(browsing.PROPERTIES, specimen_id).iloc[0].dropna()
        values = [f"{value:.5g}" if isinstance(value, float) else str(value) for value in properties]
        frame = pd.DataFrame({"name": properties.index, "value": values})
        show_table(frame, {"name": ("Property", None), "value": ("Value", None)}, height=318)
    if not (issues := read(browsing.ISSUES, specimen_id)).empty:
        st.subheader("Data issues", anchor=False)
        show_table(issues, {"kind": ("Kind", None), "detail": ("Detail", None)})


def _show_test(specimen_id: str, model: str | None) -> None:
    measured = read(browsing.METRICS, specimen_id).to_dict("records")
    for metrics in measured:
        is_lower_bound = metrics["strength_loss_reached"] is False and pd.notna(metrics["ductility"])
        shown = {
            "Peak moment": figure(max(metrics["peak_moment_pos_knm"], -metrics["peak_moment_neg_knm"]), "kN m"),
            "Yield displacement": figure(metrics["yield_displacement_mm"], "mm"),
            "Ductility": ("\u2265 " if is_lower_bound else "") + figure(metrics["ductility"]),
            "Dissipated energy": figure(metrics["energy_knm"], "kN m"),
            "Normalised energy": figure(metrics["normalized_energy"]),
        }
        for place, (title, value) in zip(st.columns(len(shown)), shown.items(), strict=True):
            place.metric(title, value)
        if pd.notna(metrics["reason"]):
            st.caption(as_text(metrics["reason"]))

    history = read(browsing.HISTORY, specimen_id).dropna()
    if history.empty:
        st.info("This specimen has no history that can be drawn. Its data issues say why.")
        return
    backbone, yields, damage = (
        read(sql, specimen_id) for sql in (browsing.BACKBONE, browsing.YIELD_POINTS, browsing.DAMAGE)
    )
    st.plotly_chart(loops_figure(history, backbone, yields, damage, read(browsing.MODEL_CURVE, specimen_id, model)))
    for run in read(browsing.MODEL_RUN, specimen_id, model).to_dict("records"):
        if run["status"] == "complete":
            observed = run["observed_failure_mode"] if pd.notna(run["observed_failure_mode"]) else "not reported"
            st.caption(
                f"Model / test: peak force {figure(run['peak_force_ratio']).strip()}, "
                f"energy {figure(run['energy_ratio']).strip()}. "
                f"Failure mode: predicted {run['predicted_failure_mode']}, observed {observed}."
            )
        else:
            st.warning(as_text(f"The model's run is {run['status']}: {run['reason']}"))
