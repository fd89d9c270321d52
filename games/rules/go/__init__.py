"""Go, with its hints."""

from .twin import twin as twin
