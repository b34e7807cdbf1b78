"""Collaborative filtering in large layers."""
