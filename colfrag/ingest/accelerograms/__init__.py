"""Accelerogram files, one module a format."""
