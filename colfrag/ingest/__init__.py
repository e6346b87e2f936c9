"""Files in, domain records out."""
