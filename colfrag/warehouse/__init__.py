"""Records and results in DuckDB."""
