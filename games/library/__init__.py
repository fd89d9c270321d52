"""All that plywise knows of single games: a folder or a file for each, under OpenSpiel's name."""
