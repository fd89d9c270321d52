"""A stored game, which the runner writes and all else reads. docs/formats.md has its fields."""

from typing import Any

GameRecord = dict[str, Any]
