"""Hazard curve files, one module a format."""
