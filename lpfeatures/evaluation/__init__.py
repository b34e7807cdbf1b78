"""Negative sampling, metrics, models and the two experiments."""
