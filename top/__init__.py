"""Monte-Carlo agents for two-player games. See `games`, `agents` and `tournaments` within."""


def __getattr__(name: str) -> str:
    """`__version__` is looked up on demand, since that would slow every start."""
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version(__name__)
