"""Searches that grow a tree: the baselines, the Bayesian search and the champion."""
