"""A wrapped state against OpenSpiel's own state of the same game."""

import copy
import gc
import pickle

import pyspiel
import pytest
from faulty_games import MinusOne, Pile, PileGame
from toy_games import after

from plywise.games import load_game
from plywise.games.evaluators.users_model import UsersModel
from plywise.games.spiel.export.export import Export

PIG = pyspiel.load_game("pig(winscore=8)")


class Hidden:
    """A user's state that has OpenSpiel's rules within, and only the methods of the protocol."""

    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        shown = "current_player legal_actions apply_action is_terminal returns history"
        if name not in f"{shown} is_chance_node chance_outcomes action_to_string".split():
            raise AttributeError(name)
        return getattr(self.inner, name)

    def clone(self):
        return Hidden(self.inner.clone())

    def __str__(self):
        return str(self.inner)


class HiddenPig:
    def new_initial_state(self):
        return Hidden(PIG.new_initial_state())


class DeclaredPig(HiddenPig):
    def num_distinct_actions(self):
        return PIG.num_distinct_actions()

    def max_chance_outcomes(self):
        return PIG.max_chance_outcomes()


COPIES = {
    "itself": lambda state: state,
    "clone": lambda state: state.clone(),
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda state: pickle.loads(pickle.dumps(state)),
    "serialize": lambda state: state.get_game().deserialize_state(state.serialize()),
}


def outcome(state, name, *arguments):
    try:
        answer = getattr(state.clone(), name)(*arguments)
    except pyspiel.SpielError:
        return "refused"
    if name == "full_history":
        return [(move.player, move.action) for move in answer]
    return answer.history() if isinstance(answer, pyspiel.State) else answer


@pytest.mark.parametrize("game", [HiddenPig(), DeclaredPig()])
@pytest.mark.parametrize("moves", [[], [0], [0, 3], [0, 3, 1], [0, 5, 0, 5, 1]])
def test_every_method_agrees_with_openspiel_or_refuses(game, moves):
    real = after(PIG.new_initial_state(), *moves)
    wrapped = Export(game).state(Hidden(real))
    gc.collect()
    action, player = (real.legal_actions() or [0])[0], real.current_player()
    calls = {
        **dict.fromkeys(["apply_action", "apply_action_with_legality_check", "child"], (action,)),
        **dict.fromkeys(["player_return", "player_reward", "get_action_struct_sampler"], (0,)),
        **dict.fromkeys(["action_to_string", "action_to_struct"], (action,)),
        **dict.fromkeys(["apply_actions", "apply_actions_with_legality_checks"], ([0, 0],)),
        **dict.fromkeys(["actions_to_struct", "update_distribution"], ([0],)),
        "string_to_action": ("roll",),
        "undo_action": (player, action),
        "resample_from_infostate": (0, lambda: 0.5),
    }
    needs_struct = {"apply_action_struct", "validate_action_struct", "struct_to_actions"}
    names = {name for name in vars(pyspiel.State) if not name.startswith("_")}
    differing = set()
    for name in names - needs_struct - {"get_game", "serialize"}:
        if real.is_terminal() and name.startswith(("apply", "child", "action_to")):
            continue
        ours = outcome(wrapped, name, *calls.get(name, ()))
        if ours != (theirs := outcome(real, name, *calls.get(name, ()))):
            assert ours == "refused", (name, ours, theirs)
            differing.add(name)
    undeclared = (
        {"legal_actions_mask", "num_distinct_actions"} if type(game) is HiddenPig else set()
    )
    assert differing - {"observation_string", "observation_tensor"} == undeclared


@pytest.mark.parametrize("way", COPIES)
@pytest.mark.parametrize(("kind", "moves"), [(Pile, [2, 1]), (MinusOne, [-1, -2])])
def test_a_copy_is_whole_and_independent(way, kind, moves):
    game = PileGame(kind)
    state = Export(game).state(after(game.new_initial_state(), *moves))
    told = [-(2**63) if move == -1 else move for move in moves]
    twin = COPIES[way](state)
    twin.apply_action(told[0])
    assert outcome(twin, "full_history") == [(0, told[0]), (1, told[1]), (0, told[0])]
    assert twin.stones == 7 - abs(moves[0])
    assert twin is state or (state.stones, state.history()) == (7, told)


def test_a_set_up_position_has_only_its_own_moves():
    state = Export(PileGame()).state(after(Pile(7, player=1), 2))
    assert (state.history(), state.history_str(), state.move_number()) == ([2], "2", 1)
    assert outcome(state, "full_history") == outcome(state, "starting_state") == "refused"


def test_unknown_moves_are_not_passed_off_as_none():
    class Forgetful(Pile):
        history = None

    export = Export(PileGame(Forgetful))
    assert export.state(Forgetful(10)).child(1).history() == [1]
    state = export.state(Forgetful(8))
    assert not state.is_initial_state()
    with pytest.raises(pyspiel.SpielError, match="do not define history"):
        state.move_number()


def test_a_mask_is_refused_for_actions_beyond_it():
    game = PileGame()
    game.num_distinct_actions = lambda: 3
    with pytest.raises(pyspiel.SpielError, match="between 0 and num_distinct_actions"):
        Export(game).state(Pile(5)).legal_actions_mask()


def test_a_cpp_bot_that_compares_histories_follows_a_users_game():
    class Seen(Pile):
        def observation_tensor(self, player):
            return [self.stones]

    export, state = Export(PileGame(Seen)), Seen(10)
    bot = pyspiel.make_stateful_random_bot(export.game, 1, 1)
    bot.inform_action(export.state(state), 0, 2)
    assert bot.step(export.state(after(state, 2))) in (1, 2, 3)


@pytest.mark.parametrize(
    ("game", "moves", "value"),
    [
        (PileGame(stones=3), [], (1 + 1 / 2 + 0) / 3),  # after taking 3, 1 or 2
        (PileGame(stones=4), [3], 0),
        ("tic_tac_toe", [0, 1, 2, 4, 3, 5, 7], 0.75),  # o blocks the column or loses
        ("connect_four(columns=1,rows=4)", [0], 0.5),
    ],
)
def test_the_cpp_evaluator_gives_the_mean_of_random_play(game, moves, value):
    game = load_game(game)
    state = after(game.new_initial_state(), *moves)
    for source in (
        pyspiel.RandomRolloutEvaluator(400, 1),
        "pyspiel:RandomRolloutEvaluator(n_rollouts=400)",
    ):
        assert UsersModel(source, game, 1).value(state) == pytest.approx(value, abs=0.07)
