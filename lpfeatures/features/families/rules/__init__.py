"""Rules of a knowledge graph: long paths, patterns that end at a fixed node, domain and range."""
