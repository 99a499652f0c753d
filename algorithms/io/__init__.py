"""Layers to samples; results to rasters, layers, files and styles."""
