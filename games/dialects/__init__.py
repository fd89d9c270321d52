"""How other programs write each game's moves and positions, in a module named after it."""
