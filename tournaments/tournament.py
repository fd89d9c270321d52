"""A tournament: its settings, and the run that plays whatever games its folder still lacks."""

import contextlib
import itertools
import logging
import os
import tempfile
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.budget import Budget, parse_duration
from plywise.core.errors import quoted
from plywise.core.options import validate
from plywise.games.protocol import Game
from plywise.tournaments.running.journal import GameRecord
from plywise.tournaments.running.pool import Pool, cluster_pool, local_pool, usable_cores
from plywise.tournaments.running.referee import Check
from plywise.tournaments.running.schedule import matches, rules_of
from plywise.tournaments.running.store import Store
from plywise.tournaments.statistics.sprt import SequentialTest
from plywise.tournaments.statistics.tally import Tally

from .controls import Clock, Control
from .entrants import AgentSource, arena_from, entrants_from
from .errors import TournamentError
from .results import Results, RunResults
from .settings import Settings

_log = logging.getLogger("plywise")
Duration = str | float  # text with a unit, or seconds
_Workers = Annotated[int, Field(ge=1, le=512)]


class Tournament:
    """Plays every pairing of `agents` in seat-swapped pairs, on worker processes.

    The arguments are the flags of `plywise tournament`. `game` and the budget may be lists. An
    agent is a spec, `label=spec`, or a class that is called as `Class(game, seed=...)`; a mapping
    gives labels. With `out` every game is stored at once, and running again resumes.
    """

    def __init__(
        self,
        game: str | Game | Sequence[str | Game],
        agents: Sequence[AgentSource] | Mapping[str, AgentSource],
        *,
        games: int | None = None,
        time: Duration | Sequence[Duration] | None = None,
        rollouts: int | Sequence[int] | None = None,
        clock: str | Sequence[str] | None = None,
        seed: int = 0,
        gauntlet: bool = False,
        opening_plies: int = 0,
        openings: Sequence[str] = (),
        sprt: str | Sequence[float] | None = None,
        margin: Duration = "1s",
        timeout: Duration = "5min",
        max_moves: int = 5000,
        workers: int | None = None,
        scheduler: str | None = None,
        out: str | os.PathLike[str] | None = None,
    ) -> None:
        self._arenas = [arena_from(one) for one in _listed(game)]
        self._entrants = entrants_from(agents if isinstance(agents, Mapping) else _listed(agents))
        self._controls = _controls(time, rollouts, clock)
        labels = {entrant.label: entrant.written for entrant in self._entrants}
        self._settings = Settings.of(
            {
                "game": [arena.name for arena in self._arenas],
                "agents": labels,
                "budgets": [str(control) for control in self._controls],
                "games": (100_000 if sprt else 20) if games is None else games,
                "seed": seed,
                "gauntlet": next(iter(labels), None) if gauntlet else None,
                "opening_plies": opening_plies,
                "openings": _listed(openings),
                "margin": _seconds(margin, zero=True),
                "timeout": _seconds(timeout),
                "max_moves": max_moves,
                "sprt": None if sprt is None else _sprt_fields(sprt),
                "shared_openings": True,
            }
        )
        self._workers = None if workers is None else validate("workers", workers, _Workers)
        self._scheduler = scheduler
        self._out = None if out is None else Path(out).expanduser()

    def run(self, *, progress: bool = False) -> Results:
        """Play the missing games, with a progress bar on standard error if asked."""
        scratch = None if self._out else tempfile.TemporaryDirectory(prefix="plywise-")
        store = Store(Path(scratch.name) if scratch else self._out or Path())
        self._settings = store.continued(self._settings)
        with store.writing(self._settings) as append:
            tally = Tally(store.records())
            with contextlib.closing(self._play(tally)) as records:
                self._collect(records, tally, append, progress)
        return RunResults(store.folder, tally, scratch)

    def _collect(
        self,
        records: Iterator[GameRecord],
        tally: Tally,
        append: Callable[[GameRecord], None],
        progress: bool,
    ) -> None:
        from tqdm.auto import tqdm

        settings = self._settings
        test = SequentialTest(settings.sprt) if settings.sprt else None
        with contextlib.ExitStack() as stack:
            bar = None
            while True:
                if test:
                    test.catch_up(tally, settings)
                if (test and test.verdict) or (record := next(records, None)) is None:
                    return
                if bar is None:  # only now, so that notices of set-up come before it
                    total, done = settings.total_games, len(tally.ids)
                    bar = tqdm(
                        total=total,
                        initial=done,
                        unit="game",
                        disable=not progress,
                        mininterval=0.5,
                    )
                    stack.enter_context(bar)
                append(record)
                tally.add(record)
                if test:
                    bar.set_postfix_str(f"LLR {test.llr:.2f}", refresh=False)
                bar.update()

    def _play(self, tally: Tally) -> Generator[GameRecord, None, None]:
        settings = self._settings
        entrants = {entrant.label: entrant for entrant in self._entrants}
        missing = matches(settings, self._arenas, self._controls, entrants, tally.ids)
        if (first := next(missing, None)) is None:
            return
        check = Check(self._arenas, self._entrants, settings.openings, rules_of(settings))
        with self._pool() as pool:
            # Once for each worker, so that all of them load and compile side by side.
            list(pool.results([check] * pool.size))
            yield from pool.results(itertools.chain([first], missing))

    def _pool(self) -> contextlib.AbstractContextManager[Pool]:
        if self._scheduler:
            return cluster_pool(self._scheduler)
        cores, threads = usable_cores(), max(entrant.threads for entrant in self._entrants)
        fitting = max(cores // threads, 1)
        workers = self._workers or fitting
        if threads > 1 and workers > fitting:
            _log.warning(
                "Using %d worker(s): %d threads each on %d cores.", fitting, threads, cores
            )
            workers = fitting
        budgets = [*self._controls, *(e.budget for e in self._entrants if e.budget)]
        timed = any(isinstance(budget, Clock) or budget.seconds for budget in budgets)
        if timed and workers * threads > cores:
            _log.warning(
                "%d threads share %d cores, so agents get less than their time.",
                workers * threads,
                cores,
            )
        return local_pool(min(workers, self._settings.total_games))


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


def _ladder(value: Any) -> list[Any]:
    """Rungs from a list, from text with commas, or both."""
    rungs = [] if value is None else _listed(value)
    return [
        part for rung in rungs for part in (rung.split(",") if isinstance(rung, str) else [rung])
    ]


def _seconds(duration: Duration, *, zero: bool = False) -> float:
    return parse_duration(duration if isinstance(duration, str) else f"{duration}s", zero=zero)


def _controls(time: Any, rollouts: Any, clock: Any) -> list[Control]:
    ladders: list[list[Control]] = [
        [Budget(seconds=_seconds(rung)) for rung in _ladder(time)],
        [Budget(rollouts=rung) for rung in ([] if rollouts is None else _listed(rollouts))],
        [Clock.parse(str(rung)) for rung in _ladder(clock)],
    ]
    given = [ladder for ladder in ladders if ladder]
    if len(given) > 1:
        raise TournamentError("Give only one of time, rollouts and clock.")
    return given[0] if given else [Budget(seconds=0.01)]


def _sprt_fields(sprt: str | Sequence[float]) -> dict[str, Any]:
    numbers = _ladder(sprt)
    if len(numbers) not in (2, 4):
        raise TournamentError(f"sprt is ELO0,ELO1 or ELO0,ELO1,ALPHA,BETA, not {quoted(sprt)}.")
    return dict(zip(("elo0", "elo1", "alpha", "beta"), numbers, strict=False))
