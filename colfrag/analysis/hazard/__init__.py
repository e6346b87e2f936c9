"""Seismic hazard: ground-motion models, sources, and the curves that they give."""
