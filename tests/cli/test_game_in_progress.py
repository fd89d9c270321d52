import pyspiel
import pytest

from plywise.cli.game_in_progress import GameInProgress
from plywise.cli.saved_games import SavedGame
from plywise.games import IllegalMoveError
from plywise.games.protocol import OVER


def begun(game, moves=(), seat="first", player=None):
    settings = {"agent": "random", "seconds": None, "rollouts": 1, "seed": 0, "player": player}
    return GameInProgress(SavedGame(game=game, moves=list(moves), **settings), seat)


def until_the_persons_turn(game):
    while not game.is_persons_turn:
        game.reply()


def test_oware_is_drawn_where_openspiel_would_fail():
    stack = [pyspiel.load_game("oware").new_initial_state()]
    while len((state := stack.pop()).history()) < 1000:
        children = [state.child(action) for action in state.legal_actions()]
        children.sort(key=lambda child: -sum(child.observation_tensor(0)[-2:]))  # the two scores
        stack += [child for child in children if not child.is_terminal()]
    *earlier, last = state.history()
    game = begun("oware", earlier, player=1)
    game.play(last)
    assert (game.turn, game.result()) == (OVER, "It is a draw: this game has at most 1,000 moves.")
    with pytest.raises(IllegalMoveError, match="Move 1001"):
        begun("oware", [*state.history(), state.legal_actions()[0]])


def test_a_move_made_step_by_step_is_taken_back_whole_but_an_extra_move_is_not():
    game = begun("amazons(board_size=6)")
    for _ in range(3):
        game.play(game.state.legal_actions()[0])
    until_the_persons_turn(game)
    game.undo()
    assert game.record.moves == []
    game = begun("mancala", [3, 1])  # the first ends in the store
    game.undo()
    assert game.record.moves == [3]


def test_a_move_with_an_illegal_step_changes_nothing():
    game = begun("tic_tac_toe")
    with pytest.raises(IllegalMoveError):
        game.play(0, 1)  # the second would be the agent's
    assert (game.record.moves, game.state.history(), game.can_undo) == ([], [], False)


def test_undo_takes_back_a_resignation_and_does_not_roll_the_dice_again():
    game = begun("backgammon")
    until_the_persons_turn(game)
    before = list(game.record.moves)
    game.play(action := game.state.legal_actions()[0])
    roll = game.reply()
    until_the_persons_turn(game)
    game.resign()
    assert game.result() == "You resign. random wins."
    game.undo()
    assert game.is_persons_turn and len(game.plies) > len(before)
    game.undo()
    assert game.record.moves == before
    game.play(action)
    assert game.reply() == roll
