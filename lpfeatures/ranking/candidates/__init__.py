"""The first stage: which pairs are scored."""
