"""Step 2 of the site panel: the model, its preview and its checks."""
