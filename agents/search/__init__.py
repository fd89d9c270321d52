"""The tree that every search grows, and what runs it."""
