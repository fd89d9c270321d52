"""Connect Four of any size, with its hints."""
