"""A run's options and findings, and the folder that stores them."""
