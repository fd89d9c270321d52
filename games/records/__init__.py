"""Games as other programs write them: engines' notation, PGN, SGF, positions and opening books."""
