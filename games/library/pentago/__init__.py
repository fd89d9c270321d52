"""Pentago."""
