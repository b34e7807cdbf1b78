"""The ranker of missing links."""
