"""Incremental dynamic analysis of any structure, and the demand and fragilities that follow from it."""
