"""Paths through named layers, weighted by how often their ends are linked."""
