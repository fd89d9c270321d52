"""Outside engines as agents, and agents as engines."""
