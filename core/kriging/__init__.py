"""Kriging: one system of equations, and thin variants that add their constraints."""
