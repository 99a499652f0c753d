"""A report's blocks on paper. Qt sets the text, which it can do in any script and any thread."""
