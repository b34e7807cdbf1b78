"""Degrees, three-step walks, the union of the layers, and regressions between layers."""
