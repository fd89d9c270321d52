"""What users' code means in Python, where Numba lacks it or would make something else of it."""
