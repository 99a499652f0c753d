"""Dialogs. They call algorithms and core, and hold no mathematics."""
