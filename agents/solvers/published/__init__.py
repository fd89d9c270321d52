"""The solvers of the papers, a file for each."""
