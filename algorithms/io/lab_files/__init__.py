"""Laboratory tables, from the bytes of a file to columns."""
