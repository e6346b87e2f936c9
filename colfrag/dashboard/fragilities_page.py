"""The fragility curves over their data."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from colfrag.dashboard.data import read
from colfrag.dashboard.figures import fragility_figure
from colfrag.dashboard.tables import Columns, show_table
from colfrag.dashboard.text import as_text, spoken
from colfrag.warehouse import browsing

_FIT_COLUMNS: Columns = {
    "limit_state": ("Limit state", None),
    "distribution": ("Distribution", None),
    "coefficient_of_variation": ("Coefficient of variation", "%.2f"),
    "ks_statistic": ("K-S distance", "%.3f"),
    "ks_critical": ("Its 5% limit", "%.3f"),
    "ks_bootstrap_p_value": ("Bootstrap p-value", "%.3f"),
}
_VALIDATION_COLUMNS: Columns = {
    "limit_state": ("Limit state", None),
    "specimens": ("Specimens", None),
    "method": ("Method", None),
    "n": ("Observations", "%d"),
    "median_ratio": ("Observed / median", "%.2f"),
    "log_standard_deviation": ("Log standard deviation", "%.2f"),
    "coverage": ("Inside the 90% band", "%.2f"),
}


def show() -> None:
    st.title("Fragilities")
    calibrations = read(browsing.CALIBRATIONS)
    if calibrations.empty:
        st.info("Nothing is calibrated yet. Run `colfrag recalibrate`, and then reload this page.")
        return
    left, right = st.columns(2)
    name = left.selectbox("Calibration", calibrations["calibration"].unique().tolist())
    named = calibrations[calibrations["calibration"] == name].set_index("model")
    model = right.selectbox("Model", named.index.tolist())
    chosen = named.loc[model]
    if chosen["is_outdated"]:
        st.warning("The data or the model have changed since this calibration. Run `colfrag recalibrate`.")
    if pd.notna(chosen["condition"]):
        st.caption(as_text(f"Tests for which {chosen['condition']}"))
    if chosen["censored"]:
        st.caption("This fit also counts survivors, which are not drawn, so the curves lie to the right of the points.")

    layers = [
        read(sql, name, model) for sql in (browsing.FRAGILITY_CURVES, browsing.DISTRIBUTION_CURVES, browsing.RATIOS)
    ]
    for number, fragility in enumerate(read(browsing.FRAGILITIES, name, model).to_dict("records")):
        if number % 2 == 0:
            places = st.columns(2)
        with places[number % 2]:
            _show_state(fragility, layers)
    for title, sql, columns in (
        ("Errors on series left out of the fit", browsing.VALIDATION, _VALIDATION_COLUMNS),
        ("Goodness of fit", browsing.DISTRIBUTION_FITS, _FIT_COLUMNS),
    ):
        if not (table := read(sql, name, model)).empty:
            st.subheader(title, anchor=False)
            show_table(table, columns)


def _show_state(fragility: Mapping[Hashable, Any], layers: list[pd.DataFrame]) -> None:
    state = fragility["limit_state"]
    st.subheader(spoken(state) + (" (synthetic)" if fragility["is_synthetic"] else ""), anchor=False)
    if pd.notna(fragility["reason"]):
        st.info(as_text(f"No curve: {fragility['reason']}."))
        return
    trends = f", corrected for {fragility['trends']}" if pd.notna(fragility["trends"]) else ""
    st.caption(
        f"Median {fragility['median_ratio']:.2f}, beta {fragility['beta']:.2f}, "
        f"from {fragility['n']} tests in {fragility['n_series']} series{trends}."
    )
    st.plotly_chart(fragility_figure(*(layer[layer["limit_state"] == state] for layer in layers)), key=state)
