"""The board of each game that has one, in a module named after it."""
