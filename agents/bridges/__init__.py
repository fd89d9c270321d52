"""Other programs as agents, and agents for other programs."""
