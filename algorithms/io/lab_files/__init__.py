"""Laboratory files, from bytes to a layer's fields.

`sheets/` streams rows, `tables/` finds the tables among them, `formats/` says what their columns
and codes mean, and `tidy/` makes and cleans one table of results. `delivery.py` chooses
among the tables, and `fields/` makes the layer.
"""
