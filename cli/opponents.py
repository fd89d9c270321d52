"""An opponent's level, as a part of its spec."""

from plywise.agents.champion.levels import TOP_LEVEL
from plywise.core.errors import SpecError
from plywise.core.specs import Spec, parse_spec

DEFAULT_OPPONENT = "champion"


def level_of(agent: str) -> int | None:
    """The level in a spec, or None for an agent that has no levels."""
    spec = parse_spec(agent)
    return spec.options.get("level", TOP_LEVEL) if spec.name == DEFAULT_OPPONENT else None


def at_level(agent: str, level: int) -> str:
    """The champion at `level`. If `agent` is the champion, its other options stay."""
    if not 1 <= level <= TOP_LEVEL:
        raise SpecError(f"A level is from 1 to {TOP_LEVEL}, not {level}.")
    options = dict(parse_spec(agent).options) if level_of(agent) else {}
    options["level"] = level
    if level == TOP_LEVEL:
        del options["level"]
    return str(Spec(DEFAULT_OPPONENT, options))


def check_agreement(agent: str, level: int) -> None:
    """Refuse an `--agent` that contradicts `--level`."""
    spec = parse_spec(agent)
    if spec.name != DEFAULT_OPPONENT:
        raise SpecError(f"Only {DEFAULT_OPPONENT} has levels. Give --level or --agent {agent}.")
    if spec.options.get("level", level) != level:
        raise SpecError(f"--level {level} contradicts --agent {agent}. Give one of them.")
