"""Loaded as a plugin, because pytest-qgis starts Qt before conftest.py is read."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Workers already fill the cores, and OpenBLAS's idle threads spin. It reads this as it loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
