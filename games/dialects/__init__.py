"""How other programs write moves and positions. Each game's own is in `games/library`."""
