"""Which games a tournament has. Each is fixed by its names and the seed, never by its order."""

import hashlib
import itertools
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

from plywise.core.rng import derive_seed
from plywise.tournaments.controls import Control
from plywise.tournaments.entrants import Arena, Entrant, identity
from plywise.tournaments.settings import Settings


@dataclass(frozen=True)
class Rules:
    """What the referee enforces."""

    margin: float
    timeout: float
    max_moves: int
    opening_plies: int


@dataclass(frozen=True)
class Match:
    """One game to play. The two games of a pair share `seed`: opening, tree and chance."""

    id: str
    arena: Arena
    control: Control
    players: tuple[Entrant, Entrant]
    pair: int
    seed: int
    agent_seeds: tuple[int, int]
    opening: str
    rules: Rules


def rules_of(settings: Settings) -> Rules:
    return Rules(settings.margin, settings.timeout, settings.max_moves, settings.opening_plies)


def matches(
    settings: Settings,
    arenas: list[Arena],
    controls: list[Control],
    entrants: Mapping[str, Entrant],
    played: Container[str],
) -> Iterator[Match]:
    """The games not yet played, a pair from every pairing in turn, so a part is a fair sample."""
    rules, openings = rules_of(settings), settings.openings or [""]
    meetings = [
        (arena, control, pairing, (identity(arena.name), str(control), *pairing))
        for arena, control, pairing in itertools.product(arenas, controls, settings.pairings)
    ]
    for pair in range((settings.games + 1) // 2):
        for arena, control, (one, other), names in meetings:
            sharing = names[:1] if settings.shared_openings else names
            for side in range(min(2, settings.games - 2 * pair)):
                key = ascii((*names, pair, side)).encode()
                game_id = hashlib.blake2b(key, digest_size=8).hexdigest()
                if game_id in played:
                    continue
                first, second = (other, one) if side else (one, other)
                yield Match(
                    game_id,
                    arena,
                    control,
                    (entrants[first], entrants[second]),
                    pair,
                    derive_seed(settings.seed, *sharing, pair),
                    (
                        derive_seed(settings.seed, game_id, 0),
                        derive_seed(settings.seed, game_id, 1),
                    ),
                    openings[pair % len(openings)],
                    rules,
                )
