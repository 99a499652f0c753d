"""Gaussian simulation: unconditional fields, and their conditioning by kriging."""
