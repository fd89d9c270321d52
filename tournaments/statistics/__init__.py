"""From stored games to ratings and tests."""
