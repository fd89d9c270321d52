"""What a search moves about: a compiled game, a Python one, or one in OpenSpiel's C++."""
