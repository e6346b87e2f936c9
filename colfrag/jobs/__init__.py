"""Whole pieces of work: reading, analysing and storing, in parallel."""
