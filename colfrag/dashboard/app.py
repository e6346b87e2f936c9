"""The script that Streamlit runs."""

import streamlit as st

from colfrag.dashboard import fragilities_page, specimen_page, specimens_page
from colfrag.dashboard.data import count_specimens
from colfrag.dashboard.text import as_text
from colfrag.domain.errors import ColfragError

st.set_page_config(page_title="colfrag", layout="wide")
specimen = st.Page(specimen_page.show, title="Specimen", url_path="specimen")
tests = st.Page(lambda: specimens_page.show(specimen), title="Tests", default=True)
page = st.navigation(
    [tests, specimen, st.Page(fragilities_page.show, title="Fragilities", url_path="fragilities")], position="top"
)
try:
    loaded, synthetic = count_specimens()
    if not loaded:
        st.title("No tests are loaded yet")
        st.markdown("Load some, calibrate, and then reload this page:")
        st.code("colfrag ingest FOLDER\ncolfrag recalibrate", language="bash")
        st.markdown("Or try made-up tests:")
        st.code("colfrag demo\ncolfrag dashboard --db colfrag-demo/colfrag.duckdb", language="bash")
    else:
        if synthetic:
            st.warning(f"This database holds {synthetic} synthetic tests. They say nothing of real columns.")
        page.run()
except ColfragError as error:
    st.error(as_text(str(error)))
