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

from plywise.agents.budget import Budget
from plywise.core.cores import usable_cores
from plywise.core.errors import quoted
from plywise.core.options import validate
from plywise.core.workers import can_start_workers
from plywise.games.evaluators.networks.file import hash_of_file
from plywise.games.protocol import Game
from plywise.tournaments.running.pool import Pool, cluster_pool, local_pool
from plywise.tournaments.running.progress import Progress
from plywise.tournaments.running.referee import Check, checks_for
from plywise.tournaments.running.schedule import Match, matches, regulations_of
from plywise.tournaments.running.store import Store
from plywise.tournaments.running.tracebacks import FirstTracebacks, pointing_to
from plywise.tournaments.statistics.sprt import SequentialTest
from plywise.tournaments.statistics.tally import Tally

from .arguments import Duration, ladder, listed, seconds_of
from .book import Book, OpeningSource
from .controls import Clock, controls_from
from .entrants import AgentSource, entrants_from, game_entry_from
from .errors import TournamentError, WorkerError
from .records import GameRecord
from .results import Results, RunResults
from .settings import Settings
from .users_files import names_in

_log = logging.getLogger("plywise")
_Workers = Annotated[int, Field(ge=1, le=512)]
_DEFAULT_GAMES = 20  # for each pairing
_MOST_SPRT_GAMES = 100_000  # An SPRT stops by itself, so its default is only a cap.


class Tournament:
    """Plays every pairing of `agents` in seat-swapped pairs, on worker processes.

    The arguments are the flags of `plywise tournament`. `game` and the budget may be lists. An
    agent is a spec, `label=spec`, or a class that is called as `Class(game, seed=...)`; a mapping
    gives labels. Each of `openings` is a list of moves, or a file: a Path, or a name such as
    `book.pgn`. With `out` every game is stored at once, and running again resumes.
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
        openings: OpeningSource | Sequence[OpeningSource] = (),
        position: str | None = None,
        sprt: str | Sequence[float] | None = None,
        margin: Duration = "1s",
        timeout: Duration = "5min",
        max_moves: int = 5000,
        workers: int | None = None,
        scheduler: str | None = None,
        out: str | os.PathLike[str] | None = None,
        retry_forfeits: bool = False,
    ) -> None:
        self._game_entries = [game_entry_from(one) for one in listed(game)]
        self._entrants = entrants_from(agents if isinstance(agents, Mapping) else listed(agents))
        self._controls = controls_from(time, rollouts, clock) or [Budget(seconds=0.01)]
        if games is None:
            games = _MOST_SPRT_GAMES if sprt else _DEFAULT_GAMES
        self._book = Book(openings, position, self._game_entries, games)
        labels = {entrant.label: entrant.written for entrant in self._entrants}
        self._settings = Settings.of(
            {
                "game": [entry.name for entry in self._game_entries],
                "agents": labels,
                "budgets": [str(control) for control in self._controls],
                "games": games,
                "seed": seed,
                "gauntlet": next(iter(labels), None) if gauntlet else None,
                "opening_plies": opening_plies,
                **self._book.fields(),
                "margin": seconds_of(margin, zero=True),
                "timeout": seconds_of(timeout),
                "max_moves": max_moves,
                "sprt": None if sprt is None else _sprt_fields(sprt),
                "shared_openings": True,
            }
        )
        self._workers = None if workers is None else validate("workers", workers, _Workers)
        self._scheduler = scheduler
        self._out = None if out is None else Path(out).expanduser()
        self._retry_forfeits = retry_forfeits
        if retry_forfeits and out is None:
            raise TournamentError("To play forfeits again, name the folder that holds them.")

    def run(self, *, progress: bool = False) -> Results:
        """Play the missing games, with a progress bar on standard error if asked."""
        if not can_start_workers():
            raise TournamentError("Tournaments do not run on Windows itself; run them under WSL.")
        scratch = None if self._out else tempfile.TemporaryDirectory(prefix="plywise-")
        store = Store(Path(scratch.name) if scratch else self._out or Path())
        hashes = {label: hash_of_file(file) for label, file in self._networks().items()}
        with store.writing(self._settings.model_copy(update={"networks": hashes})) as settings:
            self._settings = settings
            if self._retry_forfeits:
                self._play_forfeits_again(store, shown=progress)
            tally = self._play_missing(store, shown=progress)
        return RunResults(store.folder, tally, scratch)

    def _networks(self) -> dict[str, Path]:
        """The entrants' networks, by label. A missing file is left for its agent to report."""
        return {
            entrant.label: entrant.network
            for entrant in self._entrants
            if entrant.network and entrant.network.is_file()
        }

    def _play_forfeits_again(self, store: Store, *, shown: bool) -> None:
        forfeits = {record["id"] for record in store.records() if record["forfeit"] is not None}
        _log.info("Forfeits to play again: %d", len(forfeits))
        # The schedule may be very long, so it is left once all the forfeits have been found.
        wanted = itertools.islice(self._matches(lambda game_id: game_id in forfeits), len(forfeits))
        progress = Progress(0, len(forfeits), shown=shown)
        try:
            with contextlib.closing(self._play(wanted, progress)) as records:
                for record in records:
                    store.append(record, retry=True)
        finally:
            store.merge_retries()

    def _play_missing(self, store: Store, *, shown: bool) -> Tally:
        settings = self._settings
        tally = Tally(store.records())
        test = SequentialTest(settings.sprt) if settings.sprt else None

        def is_decided() -> bool:
            if test:
                test.catch_up(tally, settings)
            return bool(test and test.verdict)

        wanted = self._matches(lambda game_id: game_id not in tally.ids)
        progress = Progress(len(tally.ids), settings.total_games, test, shown=shown)
        with contextlib.closing(self._play(wanted, progress)) as records:
            while not is_decided() and (record := next(records, None)):
                store.append(record)
                tally.add(record)
        return tally

    def _matches(self, is_wanted: Callable[[str], bool]) -> Iterator[Match]:
        entrants = {entrant.label: entrant for entrant in self._entrants}
        return matches(self._settings, self._game_entries, self._controls, entrants, is_wanted)

    def _play(
        self, wanted: Iterator[Match], progress: Progress
    ) -> Generator[GameRecord, None, None]:
        """The games as they end. Each is counted once the caller has stored it."""
        if (first := next(wanted, None)) is None:
            return
        trials = list(itertools.product(self._game_entries, self._entrants))
        check = Check(trials, self._book.unproved, regulations_of(self._settings))
        tracebacks = FirstTracebacks(self._out)
        try:
            with self._pool() as pool, contextlib.closing(progress):
                checks = checks_for(check, pool.size)
                for record in pool.results(checks, itertools.chain([first], wanted)):
                    if tracebacks.is_first(record):
                        with progress.set_aside():
                            tracebacks.announce(record)
                    try:
                        yield record
                    finally:  # The game that decides an SPRT ends the loop, and counts too.
                        progress.advance()
        except WorkerError as error:
            message = pointing_to(error.traceback, str(error)) if error.traceback else str(error)
            raise TournamentError(message) from None

    def _pool(self) -> contextlib.AbstractContextManager[Pool]:
        specs = [*self._settings.game, *self._settings.agents.values()]
        names: list[str | Path] = [name for spec in specs for name in names_in(spec)]
        names += self._networks().values()
        if self._scheduler:
            return cluster_pool(self._scheduler, names)
        return local_pool(self._local_workers(), names)

    def _local_workers(self) -> int:
        """How many workers to start here. It warns if their threads do not fit on the cores."""
        cores = usable_cores()
        threads = max(entrant.threads for entrant in self._entrants)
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
        return min(workers, self._settings.total_games)


def _sprt_fields(sprt: str | Sequence[float]) -> dict[str, Any]:
    numbers = ladder(sprt)
    if len(numbers) not in (2, 4):
        raise TournamentError(f"sprt is ELO0,ELO1 or ELO0,ELO1,ALPHA,BETA, not {quoted(sprt)}.")
    return dict(zip(("elo0", "elo1", "alpha", "beta"), numbers, strict=False))
