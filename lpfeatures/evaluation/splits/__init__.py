"""Measuring the ranker and the heuristics on test edges that the user brings."""
