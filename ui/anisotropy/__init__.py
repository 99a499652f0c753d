"""The anisotropy dialog."""
