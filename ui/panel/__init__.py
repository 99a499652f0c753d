"""The site panel: from samples, through a model, to a result."""
