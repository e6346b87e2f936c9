"""Distributions of observed over predicted displacement."""
