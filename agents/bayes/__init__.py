"""Delattre and Fournier's Bayesian search."""
