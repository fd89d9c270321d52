"""Finds the faults in a game, and tells them from ours."""
