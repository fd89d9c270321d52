"""`evidence`: a solver that tests by betting. docs/evidence.md has the proof."""
