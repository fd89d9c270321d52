"""Who plays and on what: entrants and games, from specs or from Python objects."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyspiel

from plywise.agents.budget import Budget, parse_duration
from plywise.agents.champion.levels import TOP_LEVEL
from plywise.core.errors import SpecError, quoted
from plywise.core.snapshot.modules import edited_by_value
from plywise.core.specs import Spec, parse_spec
from plywise.core.users_code import describe
from plywise.games.evaluators.networks.file import names_network, path_of
from plywise.games.library.bundled import BUNDLED
from plywise.games.loading import load_game
from plywise.games.states.efg import efg_text, is_efg
from plywise.games.states.native import OwnRules, is_in_python
from plywise.games.states.pickling import dumps

from .errors import TournamentError

MAX_LABEL_LENGTH = 200
AgentSource = str | Callable[..., Any]


@dataclass(frozen=True)
class Entrant:
    """An agent of the tournament, which a worker makes from either `spec` or `factory`."""

    label: str
    written: str  # the spec as it is stored, or the name of a factory in angle brackets
    spec: str = ""  # the spec without its budget
    budget: Budget | None = None  # its own budget, which replaces the tournament's
    threads: int = 1
    factory: bytes | None = None  # a pickled class or function
    network: Path | None = None  # the file that is its evaluator


@dataclass(frozen=True)
class GameEntry:
    """A game of the tournament: a spec, or a name and a pickled object."""

    name: str
    pickled: bytes | None = None


def split_label(text: str) -> tuple[str | None, str]:
    """Split `label=spec` at the last equals sign outside the spec's brackets."""
    depth = 0
    for index in reversed(range(len(text))):
        if text[index] == ")":
            depth += 1
        elif text[index] == "(":
            depth -= 1
        elif text[index] == "=" and depth == 0:
            label, spec = text[:index], text[index + 1 :]
            has_open_bracket = label.count("(") > label.count(")")
            if not has_open_bracket:
                return label.strip(), spec.strip()
    return None, text.strip()


def entrants_from(agents: Sequence[AgentSource] | Mapping[str, AgentSource]) -> list[Entrant]:
    """Entrants with distinct labels. A repeated spec without a label gets a number."""
    if isinstance(agents, Mapping):
        pairs: list[tuple[str | None, AgentSource]] = list(agents.items())
    else:
        pairs = [
            split_label(agent) if isinstance(agent, str) else (None, agent) for agent in agents
        ]
    entrants: dict[str, Entrant] = {}
    for label, source in pairs:
        entrant = _from_spec(source) if isinstance(source, str) else _from_factory(source)
        if label is None:
            label = entrant.label
            copies = 1
            while label in entrants:
                copies += 1
                label = f"{entrant.label} #{copies}"
        elif label in entrants:
            raise TournamentError(f"Two entrants have the label {quoted(label)}.")
        if not 0 < len(label) <= MAX_LABEL_LENGTH or not label.isprintable():
            raise TournamentError(
                f"The label {quoted(label)} must be 1 to {MAX_LABEL_LENGTH} printable characters. "
                "Write label=spec."
            )
        entrants[label] = replace(entrant, label=label)
    return list(entrants.values())


def _from_spec(text: str) -> Entrant:
    spec = parse_spec(text)
    options = dict(spec.options)
    time, rollouts = options.pop("time", None), options.pop("rollouts", None)
    budget = None
    if time is not None or rollouts is not None:
        budget = Budget(None if time is None else parse_duration(time), rollouts)
    if spec.name == "champion" and options.get("level") in range(1, TOP_LEVEL):
        budget = Budget(rollouts=1)  # A level ignores any budget, so no clock may forfeit it.
    threads = options.get("threads")
    return Entrant(
        label=" ".join(text.split()),
        written=str(spec),
        spec=str(Spec(spec.name, options)),
        budget=budget,
        threads=threads if isinstance(threads, int) and threads > 0 else 1,
        network=_network_in(options),
    )


def _from_factory(factory: Any) -> Entrant:
    if not callable(factory):
        raise TournamentError(
            f"{quoted(factory)} cannot enter: give a spec, or a class or function that makes a "
            "fresh agent from (game, seed=...)."
        )
    function = getattr(factory, "func", factory)  # This looks inside a `functools.partial`.
    name = getattr(function, "__name__", type(function).__name__)
    options = getattr(factory, "keywords", {})
    written = str(Spec(name, _plain(options)))
    return Entrant(
        label=written,
        written=f"<{written}>",
        threads=options.get("threads", 1),
        network=_network_in(options),
        factory=_pickled(factory),
    )


def _network_in(options: Mapping[str, Any]) -> Path | None:
    evaluator = options.get("evaluator")
    return path_of(evaluator) if names_network(evaluator) else None


def game_entry_from(game: Any) -> GameEntry:
    if isinstance(game, str):
        return GameEntry(str(parse_spec(game)))
    load_game(game)  # This refuses what is no game.
    if type(game) in BUNDLED.values() or isinstance(game, OwnRules):
        return GameEntry(str(parse_spec(repr(game))))
    if isinstance(game, pyspiel.Game) and not is_in_python(game):
        if is_efg(game) and not game.get_parameters().get("filename"):
            # All games from text have one name, so tell them apart by their content.
            digest = hashlib.sha256(efg_text(game).encode()).hexdigest()[:8]
            return GameEntry(f"<efg_game {digest}>", _pickled(game))
        return GameEntry(str(game).removesuffix("()"), _pickled(game))
    name = Spec(type(game).__name__, _plain(getattr(game, "__dict__", {})))
    return GameEntry(f"<{name}>", _pickled(game))


def identity(spec: str) -> str:
    """What must stay the same of a stored spec: all but the folder of a user's file."""
    if names_network(spec):
        return Path(spec).name
    if ".py:" not in spec and ".npz" not in spec.lower():
        return spec
    try:
        outer = parse_spec(spec)
    except SpecError:
        outer = None
    if outer and (not outer.names_users_code or _network_in(outer.options)):
        # An option names the file, as an evaluator does.
        inner = {
            key: identity(value) if isinstance(value, str) else value
            for key, value in outer.options.items()
        }
        return str(Spec(identity(outer.name), inner))
    path, colon, rest = spec.partition(".py:")
    return Path(path).name + colon + rest if colon else spec


def _plain(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if isinstance(value, int | float | str)}


def _pickled(thing: Any) -> bytes:
    try:
        with edited_by_value():
            return dumps(thing)
    except Exception as error:
        raise TournamentError(
            f"Cannot send {quoted(thing)} to a worker process: {describe(error)}"
        ) from error
