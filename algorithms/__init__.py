"""Processing algorithms: read, call core, write.

An algorithm's module imports numpy and all that needs it inside `execute`. That keeps QGIS's start
quick, and lets the plugin load and say what to install where a library is missing.
"""
