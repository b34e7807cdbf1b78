"""The feature families. `_table.py` lists them, and `_family.py` has their interface."""
