"""Katz and rooted PageRank, exact and approximate."""
