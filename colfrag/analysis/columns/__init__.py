"""Sections and models of reinforced-concrete columns."""
