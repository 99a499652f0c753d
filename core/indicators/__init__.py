"""Distributions estimated threshold by threshold, with no assumption about their shape."""
