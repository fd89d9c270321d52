"""The `Rules` contract, and how it runs. The games are in `games/library`."""
