"""`train`: self-play, checkpoints, and the match that says whether the network helps."""

import contextlib
import dataclasses
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any

import numpy as np
from filelock import FileLock, Timeout
from pydantic import Field

from plywise.agents.budget import MAX_SECONDS, Budget
from plywise.core.cores import usable_cores
from plywise.core.errors import GameError, PlywiseError
from plywise.core.jit import compiling_for
from plywise.core.options import Seed, checked
from plywise.core.rng import derive_seed
from plywise.games.checking.conformance import quick_fault
from plywise.games.checking.faults import blame
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import (
    StoredNetwork,
    names_network,
    path_of,
    read_network,
    write_network,
)
from plywise.games.evaluators.networks.identity import name_of, signature_of
from plywise.games.evaluators.networks.inputs import choose_inputs
from plywise.games.evaluators.networks.network import first_weights
from plywise.games.loading import load_game
from plywise.games.protocol import Game

from .practice import Practice
from .progress import Progress
from .trial import Trial

_DEFAULT_SECONDS = 60.0
_TRIAL_SHARE = 0.25  # The final match gets this part of the time.
_LONGEST_TRIAL = 40.0  # seconds
_CHECKPOINT_SECONDS = 2.0

Games = Annotated[int, Field(ge=1, le=10**12)]


@dataclasses.dataclass(frozen=True)
class Training:
    """What `train` found. `score` is that of `champion` with the network, against it without.

    `error` is one standard error, from `games` games with `budget` for each move. Unless the
    network `helps`, `champion` will not `use` it. `curve` has the games of self-play so far, and
    the network's Elo over its untrained self when neither searches.
    """

    score: float
    error: float
    games: int
    helps: bool
    budget: Budget
    use: str
    use_without_hints: str
    self_play_games: int
    curve: list[tuple[int, float]]


@checked
def train(
    game: str | Game,
    *,
    out: Any,
    seconds: Annotated[float, Field(gt=0, le=MAX_SECONDS)] | None = None,
    games: Games | None = None,
    seed: Seed = 0,
    workers: Annotated[int, Field(ge=1, le=256)] | None = None,
    progress: bool = False,
) -> Training:
    """Learn a value network by self-play, into the .npz file `out`, or go on from that file.

    It ends after `seconds` or `games` of self-play, and by default after a minute. With `games`
    alone, the same seed and number of workers give the same network.
    """
    path = _checked_path(out)
    game = load_game(game)
    if seconds is None and games is None:
        seconds = _DEFAULT_SECONDS
    practice_seconds, trial_seconds = _divided(seconds)
    with _locking(path), _studying(game), contextlib.closing(Progress(shown=progress)) as bar:
        searchable = Searchable(game)
        # Games that are not compiled hold Python's lock, so threads would not help.
        workers = (workers or usable_cores()) if searchable.compiled else 1
        stored = read_network(path, searchable) if path.exists() else _untrained(searchable, seed)
        seed = derive_seed(seed, stored.games)  # A run that goes on must meet new games.
        trial = Trial(game, stored, workers, seed, trial_seconds)
        practice = Practice(searchable, stored, workers, seed)
        _practise(practice, practice_seconds, games or math.inf, path, bar)
        verdict, without_hints = trial.verdicts(practice.stored, bar.show_match)
        stored = dataclasses.replace(
            practice.stored, use_with_hints=verdict.use, use_without_hints=without_hints.use
        )
        write_network(path, stored)
    return Training(
        score=statistics.fmean(verdict.pairs),
        error=statistics.stdev(verdict.pairs) / math.sqrt(len(verdict.pairs)),
        games=2 * len(verdict.pairs),
        helps=verdict.use != "none",
        budget=trial.budget,
        use=verdict.use,
        use_without_hints=without_hints.use,
        self_play_games=stored.games,
        curve=[(int(played), elo) for played, elo in stored.curve.tolist()],
    )


def _divided(seconds: float | None) -> tuple[float, float]:
    """The seconds for self-play, and those for the final match."""
    if seconds is None:
        return math.inf, math.inf
    trial_seconds = min(_TRIAL_SHARE * seconds, _LONGEST_TRIAL)
    return seconds - trial_seconds, trial_seconds


def _practise(practice: Practice, seconds: float, games: float, path: Path, bar: Progress) -> None:
    """Run the self-play. The network is saved at intervals, and also if the run is interrupted."""
    saved_at = -math.inf
    try:
        for done in practice.rounds(seconds, games):
            bar.show_practice(done, practice)
            if perf_counter() > saved_at + _CHECKPOINT_SECONDS:
                write_network(path, practice.stored)
                saved_at = perf_counter()
    finally:
        if practice.games:
            write_network(path, practice.stored)


def _checked_path(out: Any) -> Path:
    if not names_network(out):
        raise PlywiseError(f"The network's name must end in .npz, unlike {out}.")
    path = path_of(out)
    path = path.resolve() if path.is_symlink() else path
    if not path.parent.is_dir():
        raise PlywiseError(f"Cannot write {out}: there is no folder {path.parent}.")
    return path


@contextlib.contextmanager
def _locking(path: Path) -> Iterator[None]:
    """Keep other runs from training the same file."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise PlywiseError(f"Another run is training {path}.") from None
    except OSError as error:
        raise PlywiseError(f"Cannot write {path}: {error.strerror}.") from None
    try:
        yield
    finally:
        Path(lock.lock_file).unlink(missing_ok=True)
        lock.release()


@contextlib.contextmanager
def _studying(game: Game) -> Iterator[None]:
    """Tells the game's faults from ours, and says when its code is being compiled."""
    with compiling_for(game=game):
        try:
            yield
        except Exception as error:
            if not isinstance(error, PlywiseError) and (fault := quick_fault(game)):
                raise GameError(fault) from error
            blamed = blame(error, game.new_initial_state())
            if blamed is error:
                raise
            raise blamed from error


def _untrained(searchable: Searchable, seed: int) -> StoredNetwork:
    inputs = choose_inputs(searchable)
    weights = first_weights(inputs, np.random.default_rng(seed))
    return StoredNetwork(name_of(searchable), signature_of(searchable), inputs, weights)
