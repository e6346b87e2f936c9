"""Metrics of one force-displacement history."""
