"""What a leaf is worth, and advice on its moves. `pair.py` gives a search its evaluator."""
