"""Fixed-confidence solvers. They know oracle trees, not games."""
