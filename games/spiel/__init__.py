"""OpenSpiel's games in, ours out, and which have a compiled twin."""
