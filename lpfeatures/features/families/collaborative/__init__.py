"""Collaborative filtering in large two-mode layers."""
