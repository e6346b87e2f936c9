"""Figures as plain descriptions, which reports, commands and the dashboard all draw."""
