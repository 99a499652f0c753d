"""The tables in a file, whatever their layout."""
