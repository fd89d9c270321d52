"""Oracle trees: minimax trees whose leaves can only be sampled."""
