"""Monoplex scores, layer correlation, and CWC, CWH and CCWH."""
