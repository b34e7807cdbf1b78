"""Features from the node table: its categories and numbers, and which groups link."""
