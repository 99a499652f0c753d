"""One table of results for every format, and the steps that clean it."""
