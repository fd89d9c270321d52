"""Fixed-confidence solvers and lower bounds. They know oracle trees, not games."""
