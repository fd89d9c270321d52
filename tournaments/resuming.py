"""The arguments of `Tournament` that go on with a stored tournament, from its folder alone."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from plywise.agents.budget import Budget
from plywise.tournaments.running.store import Store

from .config import anchored_arguments
from .controls import Clock, Control, controls_from, parse_control
from .entrants import entrants_from, game_entry_from, identity
from .errors import TournamentError
from .settings import Settings
from .users_files import code_in

_BUDGETS = ("time", "rollouts", "clock")


class Resumption:
    """The paths in `arguments` start from `directory`, where the tournament was last run.

    The entrants, games and rungs among `changes` are added to the stored ones.
    """

    def __init__(self, folder: Path, changes: Mapping[str, Any]) -> None:
        store = Store(folder)
        stored = store.settings()
        self.directory = store.directory()
        added = anchored_arguments(dict(changes), Path.cwd())
        if added.pop("out", folder).resolve() != folder.resolve():
            raise TournamentError(f"{folder} keeps its own games, so leave out --out.")
        games = [*stored.game, *(game_entry_from(game).name for game in added.pop("game", []))]
        entrants = {new.label: new.written for new in entrants_from(added.pop("agents", []))}
        rungs = controls_from(*(added.pop(name, None) for name in _BUDGETS))
        self.arguments: dict[str, Any] = {
            "game": list({identity(game): game for game in games}.values()),
            "agents": stored.agents | entrants,
            **_budget_arguments([*map(parse_control, stored.budgets)], rungs),
            **_other_arguments(stored),
            **added,
            "out": folder.absolute(),
        }
        for name, spec in self._specs():
            if spec.startswith("<"):
                raise TournamentError(
                    f"{name} was a Python object, which {folder} does not hold. "
                    "Resume with the script or notebook that began the tournament."
                )

    def notices(self) -> Iterator[str]:
        """A sentence for each piece of users' code and each command that will be run."""
        for name, spec in self._specs():
            for code in code_in(spec, self.directory):
                yield f"{name} will run {code} (in {self.directory})"

    def _specs(self) -> Iterator[tuple[str, str]]:
        """Each game's and each agent's spec, after what a message calls it."""
        for game in self.arguments["game"]:
            yield "The game", game
        for label, spec in self.arguments["agents"].items():
            yield f"The agent {label}", spec


def _budget_arguments(stored: list[Control], added: list[Control]) -> dict[str, list[Any]]:
    arguments: dict[str, list[Any]] = {}
    controls = sorted({*stored, *added}, key=_size) if added else stored
    for control in controls:
        if isinstance(control, Budget) and control.rollouts:
            arguments.setdefault("rollouts", []).append(control.rollouts)
        else:
            name = "clock" if isinstance(control, Clock) else "time"
            arguments.setdefault(name, []).append(str(control))
    return arguments


def _size(control: Control) -> tuple[float, float]:
    if isinstance(control, Clock):
        return control.base, control.increment
    return control.seconds or 0, control.rollouts or 0


def _other_arguments(stored: Settings) -> dict[str, Any]:
    same = {"games", "seed", "opening_plies", "position", "margin", "timeout", "max_moves"}
    return {
        **stored.model_dump(include=same),
        "gauntlet": stored.gauntlet is not None,
        "openings": stored.listed_openings,
        "sprt": stored.sprt and list(dict(stored.sprt).values()),
    }
