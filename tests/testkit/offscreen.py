"""Loaded as a plugin, because pytest-qgis starts Qt before conftest.py is read."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
