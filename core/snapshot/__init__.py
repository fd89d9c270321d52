"""Users' modules as one process has them, so that another runs the same code."""
