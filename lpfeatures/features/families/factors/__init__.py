"""Latent factors: ComplEx, trained on the visible edges."""
