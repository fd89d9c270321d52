"""Boards in a browser, for the report and for `play --web`: the scripts, and the data they take."""
