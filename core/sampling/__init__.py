"""Sampling design: where to sample first, and where next."""
