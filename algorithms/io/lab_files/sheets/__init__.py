"""From the bytes of a file to streamed rows of cells."""
