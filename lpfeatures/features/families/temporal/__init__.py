"""Features of time: decayed activity of nodes and pairs, and walks along recent links."""
