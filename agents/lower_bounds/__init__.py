"""How hard a tree is, and how few samples any solver could take."""
