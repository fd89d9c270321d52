"""Connect Four of any size, with its hints."""

from .twin import twin as twin
