"""Which games a tournament has. Each is fixed by its names and the seed, never by its order."""

import hashlib
import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from plywise.core.rng import derive_seed
from plywise.core.specs import parse_spec
from plywise.games.records.openings import Opening
from plywise.tournaments.controls import Control
from plywise.tournaments.entrants import Entrant, GameEntry, identity
from plywise.tournaments.settings import Settings

_LEAST_SET_UP = 120.0  # seconds
_USERS_SEEDS = 2**31  # Users' agents get seeds below this, which any library takes.


@dataclass(frozen=True)
class Regulations:
    """What the referee enforces."""

    margin: float
    timeout: float
    max_moves: int
    opening_plies: int

    @property
    def set_up(self) -> float:
        """The seconds for loading and compiling, however short the timeout."""
        return max(self.timeout, _LEAST_SET_UP)


@dataclass(frozen=True)
class Match:
    """One game to play. The two games of a pair share `seed`: opening, tree and chance."""

    id: str
    game: GameEntry
    control: Control
    players: tuple[Entrant, Entrant]
    pair: int
    seed: int
    agent_seeds: tuple[int | None, int | None]
    opening: Opening
    regulations: Regulations


def regulations_of(settings: Settings) -> Regulations:
    return Regulations(
        settings.margin, settings.timeout, settings.max_moves, settings.opening_plies
    )


def matches(
    settings: Settings,
    entries: list[GameEntry],
    controls: list[Control],
    entrants: Mapping[str, Entrant],
    is_wanted: Callable[[str], bool],
) -> Iterator[Match]:
    """The games whose ids are wanted.

    Every pairing plays one pair before any plays its next, so a part of a run is a fair sample.
    """
    regulations = regulations_of(settings)
    openings = [
        Opening(position or settings.position, moves)
        for position, moves in settings.listed_openings or [Opening(None, "")]
    ]
    meetings = [
        (entry, control, pairing, (identity(entry.name), str(control), *pairing))
        for entry, control, pairing in itertools.product(entries, controls, settings.pairings)
    ]
    for pair in range((settings.games + 1) // 2):
        games_in_pair = min(2, settings.games - 2 * pair)  # An odd number leaves the last with one.
        for entry, control, (one, other), names in meetings:
            # Where openings are shared, only the game's name goes into the seed.
            seed_names = names[:1] if settings.shared_openings else names
            for side in range(games_in_pair):
                key = ascii((*names, pair, side)).encode()
                game_id = hashlib.blake2b(key, digest_size=8).hexdigest()
                if not is_wanted(game_id):
                    continue
                first, second = (one, other) if side == 0 else (other, one)
                yield Match(
                    id=game_id,
                    game=entry,
                    control=control,
                    players=(entrants[first], entrants[second]),
                    pair=pair,
                    seed=derive_seed(settings.seed, *seed_names, pair),
                    agent_seeds=(
                        _seed_given(entrants[first], derive_seed(settings.seed, game_id, 0)),
                        _seed_given(entrants[second], derive_seed(settings.seed, game_id, 1)),
                    ),
                    opening=openings[pair % len(openings)],
                    regulations=regulations,
                )


def _seed_given(entrant: Entrant, drawn: int) -> int | None:
    """The seed that the agent will see. One in its spec wins over the one drawn for it."""
    if entrant.factory:
        return drawn % _USERS_SEEDS
    spec = parse_spec(entrant.spec)
    seed = spec.options.get("seed", drawn)
    if not isinstance(seed, int):
        return None
    return seed % _USERS_SEEDS if spec.names_users_code else seed
