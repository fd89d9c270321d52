"""Offers any agent to other programs: as an OpenSpiel bot, or as a GTP engine."""
