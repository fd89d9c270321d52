"""The m,n,k-games."""
