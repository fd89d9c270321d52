"""OpenSpiel's games as plywise loads them, and which have a compiled twin."""
