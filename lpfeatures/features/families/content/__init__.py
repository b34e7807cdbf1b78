"""Features from text, tags, vectors, places, dates and pair tables."""
