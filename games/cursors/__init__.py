"""The one position that a search moves about: compiled, in Python, or in OpenSpiel's C++."""
