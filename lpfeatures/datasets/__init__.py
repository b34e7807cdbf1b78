"""Public networks and synthetic generators."""
