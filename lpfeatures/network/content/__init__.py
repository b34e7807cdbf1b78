"""What is known about nodes and pairs apart from the edges: text, vectors, pair values."""
