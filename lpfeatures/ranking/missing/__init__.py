"""What `LinkRanker` learns from: edges that it hides from itself."""
