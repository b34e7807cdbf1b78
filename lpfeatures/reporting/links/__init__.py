"""A list of links as a page to explore, or as a graph file."""
