"""Makes agents of what others wrote: OpenSpiel's bots, users' classes, and engines."""
