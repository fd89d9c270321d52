"""Havannah."""
