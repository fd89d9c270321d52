"""A tournament's TOML config. Its keys are the flags of `plywise tournament`."""

import tomllib
from pathlib import Path
from typing import Any

from plywise.core.errors import quoted, unknown
from plywise.core.files import check_format, read_text

from .book import names_file
from .entrants import split_label
from .errors import TournamentError
from .users_files import anchored

FORMAT_VERSION = 1
_MOST_BYTES = 4 * 2**20
# The types that each key takes; `list` allows a list of the others.
_KEYS: dict[str, tuple[type, ...]] = {
    "game": (str, list),
    "agents": (str, list, dict),
    "time": (str, list),
    "clock": (str, list),
    "openings": (str, list),
    "rollouts": (int, list),
    "sprt": (str, int, float, list),
    **dict.fromkeys(["games", "seed", "opening_plies", "max_moves", "workers"], (int,)),
    **dict.fromkeys(["position", "margin", "timeout", "scheduler", "out"], (str,)),
    **dict.fromkeys(["gauntlet", "retry_forfeits", "json"], (bool,)),
}
_ALIASES = {"agent": "agents", "opening": "openings"}
_WORDS = {str: "text in quotes", int: "a whole number", bool: "true or false"}


def read_config(path: Path) -> dict[str, Any]:
    """The arguments of `Tournament` that a file gives. Its paths start from its own folder."""
    try:
        content = tomllib.loads(read_text(path, most=_MOST_BYTES))
    except tomllib.TOMLDecodeError as error:
        raise TournamentError(f"{path} is not valid TOML: {error}.") from None
    except RecursionError:
        raise TournamentError(f"{path} is nested too deeply.") from None
    config: dict[str, Any] = {}
    for written, value in content.items():
        key = written.strip().lower().replace("-", "_")
        key = _ALIASES.get(key, key)
        if key == "format_version":
            check_format(value, FORMAT_VERSION, path)
        elif key not in _KEYS:
            raise TournamentError(f"{path}: {unknown('key', written, _KEYS)}")
        elif key in config:
            raise TournamentError(f"{path} gives {key} twice.")
        else:
            config[key] = _checked(path, key, value)
    if not config:
        raise TournamentError(f"{path} is empty: it gives no settings.")
    return anchored_arguments(config, path.parent)


def _checked(path: Path, key: str, value: Any) -> Any:
    """The value, if its type suits `key`. Where a list is allowed, a lone value becomes one."""
    allowed = _KEYS[key]
    items = [value]
    if type(value) in (list, dict) and type(value) in allowed:
        items = list(value.values()) if isinstance(value, dict) else value
    for item in items:
        if type(item) not in allowed or type(item) in (list, dict):
            wanted = _WORDS[allowed[0]] + (", or a list of such" if list in allowed else "")
            example = ', such as "10ms"' if key in ("time", "margin", "timeout") else ""
            raise TournamentError(f"{path}: {key} must be {wanted}{example}, not {quoted(item)}.")
    return items if list in allowed and not isinstance(value, dict) else value


def anchored_arguments(arguments: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Arguments of `Tournament`, changed so that their paths start from `folder`."""

    def path(name: str | Path) -> Path:
        return folder / Path(name).expanduser()

    def entrant(text: str) -> str:
        label, spec = split_label(text)
        moved = anchored(spec, folder)
        return text if moved == spec else f"{label or spec}={moved}"

    if "out" in arguments:
        arguments["out"] = path(arguments["out"])
    if "game" in arguments:
        arguments["game"] = [anchored(game, folder) for game in arguments["game"]]
    if "openings" in arguments:
        arguments["openings"] = [path(o) if names_file(o) else o for o in arguments["openings"]]
    agents = arguments.get("agents")
    if isinstance(agents, dict):
        arguments["agents"] = [
            f"{label}={anchored(spec, folder)}" for label, spec in agents.items()
        ]
    elif agents:
        arguments["agents"] = [entrant(agent) for agent in agents]
    return arguments
