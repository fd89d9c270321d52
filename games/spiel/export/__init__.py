"""Our games and users' games as OpenSpiel's, for its bots and evaluators."""
