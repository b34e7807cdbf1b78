"""Metrics, classifiers, the two experiments, and users' own splits."""
