"""Ground motions: their measures and spectra, choosing them, and making them up."""
