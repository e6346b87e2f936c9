"""Plane frames of reinforced concrete: their elastic state, hinges, pushover and dynamics."""
