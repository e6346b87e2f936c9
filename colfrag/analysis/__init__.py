"""Numbers in, numbers out: no database and no user file."""
