"""Streamlit pages and their figures."""
