"""Variogram models, their notation, and their estimation from samples."""
