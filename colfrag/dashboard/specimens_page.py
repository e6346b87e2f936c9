"""The table of tests."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from colfrag.dashboard.data import read
from colfrag.dashboard.tables import Columns, show_table
from colfrag.warehouse import browsing

_COLUMNS: Columns = {
    "specimen_id": ("Id", None),
    "name": ("Name", None),
    "shape": ("Shape", None),
    "failure_mode": ("Failure mode", None),
    "depth_mm": ("Depth (mm)", "%.0f"),
    "aspect_ratio": ("L / depth", "%.2f"),
    "concrete_strength_mpa": ("fc (MPa)", "%.1f"),
    "axial_load_ratio": ("P / (Ag fc)", "%.2f"),
    "longitudinal_percent": ("Bars (%)", "%.2f"),
    "transverse_percent": ("Ties (%)", "%.2f"),
    "peak_moment_knm": ("Peak M (kN m)", "%.1f"),
    "yield_displacement_mm": ("Yield (mm)", "%.1f"),
    "ductility": ("Ductility", "%.1f"),
    "normalized_energy": ("Norm. energy", "%.2f"),
}


def show(specimen_page: StreamlitPage) -> None:
    st.title("Tests")
    everything = tests = read(browsing.SPECIMEN_TABLE)
    search, *filters = st.columns(3)
    if words := search.text_input("Name or id contains"):
        tests = tests[(tests["specimen_id"] + " " + tests["name"]).str.contains(words, case=False, regex=False)]
    for place, name in zip(filters, ("shape", "failure_mode"), strict=True):
        if chosen := place.multiselect(_COLUMNS[name][0], sorted(everything[name].dropna().unique())):
            tests = tests[tests[name].isin(chosen)]
    st.caption(f"{len(tests)} of {len(everything)} tests. Tick a row to open it.")
    event = show_table(tests, _COLUMNS, height=600, on_select="rerun", selection_mode="single-row")
    if rows := event.selection.rows:
        st.switch_page(specimen_page, query_params={"id": tests["specimen_id"].iloc[rows[0]]})
