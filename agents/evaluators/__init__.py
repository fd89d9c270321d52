"""What a leaf of a search is worth."""
