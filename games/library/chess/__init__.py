"""Chess, antichess and crazyhouse."""
