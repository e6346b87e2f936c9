"""A study: from a structure and a site to the annual rate of each damage state."""
