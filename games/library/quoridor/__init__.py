"""Quoridor."""
