"""`plywise play --web`: a game in progress, served to a page on this machine."""
