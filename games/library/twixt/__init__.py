"""TwixT."""
