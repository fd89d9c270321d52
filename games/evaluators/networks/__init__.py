"""Value networks: what they see of a position, how they judge it, and their files."""
