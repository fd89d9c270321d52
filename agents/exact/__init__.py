"""Exact search of the rest of a compiled game: alpha-beta and its table."""
