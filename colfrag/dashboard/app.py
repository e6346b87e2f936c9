"""The script that Streamlit runs."""

from colfrag.dashboard.layout import show_app

show_app()
