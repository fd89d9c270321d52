"""GNU Go, Rhino and Fairy-Stockfish as agents."""

import contextlib
import random
import subprocess

import pytest
from engines import GNUGO, ask, needs, program, random_states

from plywise.agents import Budget, make_agent
from plywise.agents.bridges.engines.errors import EngineError
from plywise.games import load_game
from plywise.games.records.base import dialect_of
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves

VARIANTS = [
    *("chess", "chess(chess960=true)", "antichess", "crazyhouse", "breakthrough", "clobber"),
    *("clobber(rows=6,columns=5)", "clobber(rows=3,columns=10)", "shogi", "xiangqi"),
]


@needs("fairy-stockfish")
@pytest.mark.parametrize("name", VARIANTS)
def test_a_real_engine_lists_the_same_moves_in_each_variant(name):
    game = load_game(name)
    dialect, ours = dialect_of(game), []
    script = [f"setoption name {key} value {v[0]}" for key, v in dialect.uci_options().items()]
    for state in random_states(game, random.Random(0), 120):
        legal = [action for action in state.legal_actions() if dialect.is_standard(state, action)]
        ours.append(sorted(dialect.uci_move(state, action) for action in legal))
        script += [f"position {dialect.uci_position(state)}", "go perft 1"]
    output = subprocess.check_output([program("fairy-stockfish")], input="\n".join(script).encode())
    lists = [part.splitlines() for part in output.decode().split("Nodes searched")[:-1]]
    assert ours == [sorted(m[:-3] for m in moves[1:] if m.endswith(": 1")) for moves in lists]


@needs("fairy-stockfish")
def test_a_real_engine_follows_an_antichess_game_in_which_en_passant_was_declined():
    game = load_game("antichess")
    state = start_state(game, "7k/8/8/8/6p1/8/5P2/K7 w - - 0 1")
    with contextlib.closing(make_agent("uci(command=fairy-stockfish)", game)) as agent:
        agent.prepare(state)
        play_moves(state, "f4 Kh7")
        assert agent.choose(state, Budget(rollouts=50)).action in state.legal_actions()


@needs("fairy-stockfish")
def test_a_real_engine_finds_a_mate_by_castling_from_a_set_up_position():
    fen = "4rkr1/4p1p1/8/8/8/8/8/4K2R w K - 0 1"
    spec = "uci(command=fairy-stockfish,multipv=2)"
    decision, name = ask(spec, "chess", budget=Budget(rollouts=2000), position=fen)
    mates = {move.action for move in decision.moves if move.value == 1}
    assert name in ("O-O#", "Rf1#") and len(mates) == 2


def against_random_moves(agent, seed):
    """The end of a game in which the agent moves first."""
    state, rng = agent.game.new_initial_state(), random.Random(seed)
    while not state.is_terminal():
        if state.current_player() == 0:
            state.apply_action(agent.choose(state, Budget(rollouts=1)).action)
        else:
            state.apply_action(rng.choice(state.legal_actions()))
    return state


@needs("gnugo")
def test_a_real_engine_beats_random_moves_by_openspiels_count():
    spec = f'gtp(command="{GNUGO} --never-resign")'
    with contextlib.closing(make_agent(spec, "go(board_size=6)")) as agent:
        assert against_random_moves(agent, 0).returns()[0] == 1


@needs("gtp-rhino")
@pytest.mark.parametrize("seed", range(3))
def test_a_real_engine_ends_with_the_same_board_and_score(seed):
    """Rhino takes no seed, so nothing here may depend on its moves, nor on who wins."""
    with contextlib.closing(make_agent('gtp(command="gtp-rhino -l 1")', "othello")) as agent:
        state = against_random_moves(agent, seed)
        agent._show(state, agent._soon())
        board, score = (agent._ask(word, agent._soon()) for word in ("showboard", "final_score"))
    rows = [line.split()[1:9] for line in str(state).upper().replace("-", ".").splitlines()[2:10]]
    assert [line.split()[1:] for line in board.splitlines()[-8:]] == rows
    assert score == dialect_of(agent.game).result(state)


@needs("gnugo")
def test_a_real_engine_captures_dead_stones_before_it_passes():
    game = load_game("go(board_size=5,komi=0.5)")
    state = game.new_initial_state()
    black = ["c1", "c2", "c3", "c4", "c5", "b3", "a3", "d3", "e3"]
    play_moves(state, ", W PASS, ".join(f"B {cell}" for cell in black) + ", W a1")
    with contextlib.closing(make_agent(f'gtp(command="{GNUGO}")', game)) as agent:
        while not state.is_terminal():
            mine = state.current_player() == 0
            state.apply_action(agent.choose(state, Budget(rollouts=1)).action if mine else 25)
    assert dialect_of(game).result(state) == "B+24.5"


@needs("gtp-rhino")
def test_an_engine_for_another_game_is_refused():
    with pytest.raises(EngineError, match="does not play Go"):
        make_agent("gtp(command=gtp-rhino)", "go(board_size=8)")


@needs("fairy-stockfish")
def test_a_real_engine_may_be_prepared_before_the_first_rank_is_shuffled():
    game = load_game("chess(chess960=true)")
    state = game.new_initial_state()
    with contextlib.closing(make_agent("uci(command=fairy-stockfish)", game)) as agent:
        agent.prepare(state)
        state.apply_action(3)
        for _ in range(4):
            state.apply_action(agent.choose(state, Budget(rollouts=50)).action)
    assert state.move_number() == 5
