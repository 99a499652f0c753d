"""The variogram dialog."""
