"""What any state can do: list and play moves, be compared, be pickled and be set up."""
