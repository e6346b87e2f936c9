"""Tables with readable titles and sensible digits."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

#: Column -> its title, and for a number its format.
Columns = Mapping[str, tuple[str, str | None]]


def show_table(frame: pd.DataFrame, columns: Columns, **options: Any) -> Any:
    """Show the named columns. Cells are drawn as plain text, never as Markdown."""
    config = {
        name: st.column_config.NumberColumn(title, format=form) if form else st.column_config.TextColumn(title)
        for name, (title, form) in columns.items()
    }
    return st.dataframe(frame[list(columns)], column_config=config, hide_index=True, placeholder="", **options)
