"""The published baselines, a file for each."""
