"""Hiding edges, drawing non-edges, and cutting a network into windows of time."""
