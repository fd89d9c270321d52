import contextlib
import pickle
import shlex
import subprocess
import sys

import chess
import psutil
import pytest
from engines import SECOND, ask, fake
from hypothesis import given, settings
from hypothesis import strategies as st
from running import wait_until

from plywise.agents import AgentBot, Budget, make_agent
from plywise.agents.bridges.engines.errors import EngineError
from plywise.games import GameError, SpecError, load_game
from plywise.games.records.base import dialect_of
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves

GAMES = {"gtp": "go(board_size=9)", "uci": "chess"}


@pytest.fixture
def log(tmp_path):
    return tmp_path / "commands"


def running(marker):
    return [p for p in psutil.process_iter(["cmdline"]) if str(marker) in (p.info["cmdline"] or [])]


@pytest.mark.parametrize("protocol", GAMES)
@pytest.mark.parametrize(
    ("fault", "termination", "words"),
    [
        ("crash", "crash", "code 3.*my last words"),
        ("hang", "time", "in time.*my last words"),
        ("flood", "error", "flooded.*spam"),
        ("flood_lines", "error", "flooded.*spam"),
        ("flood_errors", "error", "flooded.*spam"),
        ("a1a8", "illegal_move", "illegal move 'a1a8'"),
    ],
)
def test_a_broken_engine_forfeits_with_its_last_lines(protocol, fault, termination, words, log):
    agent = make_agent(fake(protocol, log, fault), GAMES[protocol])
    agent.set_patience(0.5 if fault == "hang" else 60, 60)
    with pytest.raises(EngineError, match=words) as caught:
        agent.choose(agent.game.new_initial_state(), Budget(seconds=0.01))
    assert pickle.loads(pickle.dumps(caught.value)).termination == termination
    assert len(str(caught.value)) < 500
    assert not running(log)


@pytest.mark.parametrize("protocol", GAMES)
def test_an_engine_may_resign(protocol, log):
    assert ask(fake(protocol, log, "resign"), GAMES[protocol])[0].stop == "resigned"


def test_a_hung_engine_and_its_child_die_with_a_killed_owner(log):
    command = fake("gtp", log, "spawn", "hang").split('"')[1]
    script = (
        "import sys, time; from plywise.agents.bridges.engines.process import EngineProcess;"
        "engine = EngineProcess(sys.argv[1]); engine.send('genmove b'); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", script, command]) as owner:
        try:
            wait_until(lambda: len(running(log)) == 2)
        finally:
            owner.kill()
    wait_until(lambda: not running(log), seconds=20)


def test_an_agent_restarts_after_closing_or_pickling_and_ends_its_engine_when_dropped(log):
    agent = make_agent(fake("gtp", log, "e5"), GAMES["gtp"])
    agent.close()
    assert not running(log)
    copy = pickle.loads(pickle.dumps(agent))
    assert len(running(log)) == 1
    state = agent.game.new_initial_state()
    assert agent.choose(state, SECOND).action == copy.choose(state, SECOND).action == 40
    del agent, copy
    assert not running(log)


def test_no_shell_reads_the_command(log, tmp_path):
    ask(fake("gtp", log, "e5", ";", "touch", f"{tmp_path}/x").replace("';'", ";"), GAMES["gtp"])
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize(
    ("spec", "game", "error", "words"),
    [
        ("gtp", "go", SpecError, "needs its command"),
        ("gtp(command=no-such-engine)", "go", SpecError, "Cannot find"),
        ('uci(command="a \'b")', "chess", SpecError, "quotes in pairs"),
        ("gtp(command=x,level=1)", "go", SpecError, "Unknown option"),
        ("gtp(command=x)", "chess", GameError, "go, hex and othello"),
        ("gtp(command=x)", "hex(board_size=27)", GameError, "26 columns"),
        ("uci(command=x)", "connect_four", GameError, "UCI is for antichess"),
        ("uci(command=x)", "breakthrough(rows=6)", GameError, "8 rows"),
        ("uci(command=x)", "crazyhouse(insanity=2)", GameError, "insanity"),
    ],
)
def test_what_cannot_work_is_refused_at_once(spec, game, error, words):
    with pytest.raises(error, match=words):
        make_agent(spec, game)


@pytest.mark.parametrize(
    ("protocol", "budget", "expected"),
    [
        ("gtp", Budget(seconds=2.5), "time_settings 0 2 1\ntime_left b 2 1\ngenmove b"),
        ("gtp", Budget(1, clock=(60.9, 1)), "time_settings 60 0 0\ntime_left b 60 0\ngenmove b"),
        ("gtp", Budget(rollouts=5), "komi 7.5\ngenmove b"),
        ("uci", Budget(rollouts=5), "go nodes 5\n"),
        ("uci", Budget(95, 5), "go nodes 5 movetime 9"),
        ("uci", Budget(1, clock=(65, 0.5)), "go wtime 6"),
    ],
)
def test_the_budget_is_given_in_the_protocols_terms(protocol, budget, expected, log):
    ask(fake(protocol, log, "e5" if protocol == "gtp" else "e2e4"), GAMES[protocol], "", budget)
    assert expected in log.read_text()


@pytest.mark.parametrize(
    ("game", "moves", "answer", "told", "name"),
    [
        ("go(board_size=9,komi=5.5)", "B j1", "J9", "komi 5.5\nplay b j1\n", "W j9"),
        ("go(handicap=2)", "", "PASS", "play b d4\nplay b q16\ntime", "W PASS"),
        ("hex(num_cols=10,num_rows=4)", "i1", "I4", "boardsize 10 4\nclear_board\nplay b i1", "i4"),
        ("hex(swap=true)", "b1", "swap-pieces", "play b b1", "swap"),
        ("hex(swap=true)", "b1", "swap-sides", "play b b1", "swap"),
        ("hex(swap=true)", "b1 swap", "b1", "clear_board\nplay w a2\ntime", "b1"),
        ("go(board_size=9,komi=1e-5)", "", "J9", "komi 0.00001\n", "B j9"),
        ("othello", "d3 c3 b3 b2 f5 a3 a1 c1 pass", "F6", "play b pass", "f6"),
    ],
)
def test_gtp_moves_are_in_each_games_dialect(game, moves, answer, told, name, log):
    assert ask(fake("gtp", log, answer), game, moves)[1] == name
    assert told in log.read_text()


def test_a_gtp_engine_is_told_only_what_is_new_unless_moves_were_taken_back(log):
    with contextlib.closing(make_agent(fake("gtp", log, "b2", "d4", "e5"), "hex")) as agent:
        for moves in ("a1", "a1 b2 c3", "a2"):
            state = agent.game.new_initial_state()
            play_moves(state, moves)
            agent.choose(state, Budget(rollouts=1))
    told = "play b a1\ngenmove w\nplay b c3\ngenmove w\nboardsize 11\nclear_board\nplay b a2\n"
    assert told in log.read_text()


def test_a_hex_engine_that_has_swapped_gets_the_board_anew(log):
    with contextlib.closing(make_agent(fake("gtp", log, "swap", "c3"), "hex(swap=true)")) as agent:
        state = agent.game.new_initial_state()
        for move in "b1", "b1":
            play_moves(state, move)
            state.apply_action(agent.choose(state, Budget(rollouts=1)).action)
    assert "genmove w\nboardsize 11\nclear_board\nplay w a2\nplay b b1\n" in log.read_text()


def test_a_hex_engine_that_will_not_let_white_begin_is_told_the_swap_itself(tmp_path):
    output = b"=\n\n" * 3 + b"? illegal move\n\n" + b"=\n\n" * 2 + b"= c3\n\n"
    spec = scripted(tmp_path, output).replace("uci(", "gtp(")
    with contextlib.closing(make_agent(spec, "hex(swap=true)")) as agent:
        state = agent.game.new_initial_state()
        play_moves(state, "b1 swap")
        agent.choose(state, Budget(rollouts=1))
        wait_until(lambda: (told := tmp_path / "told").exists() and "genmove" in told.read_text())
    assert "play w a2\nplay b b1\nplay w swap-pieces\ngenmove b" in (tmp_path / "told").read_text()


@pytest.mark.parametrize(
    ("protocol", "move", "announcement"),
    [("uci", "e2e4", "ucinewgame\nisready"), ("gtp", "e5", "clear_board")],
)
def test_each_game_is_announced_once(protocol, move, announcement, log):
    bot = AgentBot(GAMES[protocol], fake(protocol, log, move, move, move), SECOND)
    with contextlib.closing(bot.agent):
        for games in 1, 2, 3:
            bot.restart()
            assert log.read_text().count(announcement) == games
            bot.step(bot.agent.game.new_initial_state())
            assert log.read_text().count(announcement) == games
    assert log.read_text().count("time_settings") == 3 * (protocol == "gtp")


def test_a_uci_engine_hears_of_another_game_that_nobody_has_announced(log):
    with contextlib.closing(make_agent(fake("uci", log, "e7e5", "e7e5"), "chess")) as agent:
        for move in "e4", "d4":
            state = agent.game.new_initial_state()
            play_moves(state, move)
            agent.choose(state, SECOND)
    assert log.read_text().count("ucinewgame") == 2


@pytest.mark.parametrize(
    ("game", "rank"),
    [
        *((game, "R3K2R") for game in ("chess", "crazyhouse", "chess(chess960=true)")),
        *(("chess(chess960=true)", rank) for rank in ("1R3K1R", "RK4R1", "R5KR")),
    ],
)
def test_castling_is_read_in_both_spellings(game, rank):
    game = load_game(game)
    for mover in "wb":
        fen = f"{rank.lower()}/pppppppp/8/8/8/8/PPPPPPPP/{rank} {mover} KQkq - 0 1"
        board, state = chess.Board(fen, chess960=True), start_state(game, fen)
        meant = {move.uci(): board.san(move) for move in board.legal_moves}
        for move in board.generate_castling_moves():
            written, file = move.uci(), "g" if board.is_kingside_castling(move) else "c"
            meant.setdefault(written[:2] + file + written[3], board.san(move))
        for written, name in meant.items():
            assert state.action_to_string(dialect_of(game).uci_action(state, written)) == name


def test_a_uci_engine_gets_options_the_position_and_the_moves(log):
    options = "skill_level=3,book_file=My.bin,ponder=false,clear_hash=true,style='very risky'"
    fen = "r3k3/7P/8/8/8/8/8/4K3 b q - 0 1"
    _, name = ask(fake("uci", log, "h7h8n", options=options), "chess", "O-O-O", position=fen)
    assert name == "h8=N"
    settings = "Skill Level value 3", "Book File value My.bin", "Ponder value false", "Clear Hash"
    lines = log.read_text().splitlines()
    assert lines[1:6] == [f"setoption name {s}" for s in (*settings, "Style value Very Risky")]
    assert f"position fen {fen} moves e8c8" in lines


def test_a_uci_engines_report_becomes_the_decision(log):
    decision, _ = ask(fake("uci", log, "e2e4"), "chess")
    assert (decision.rollouts, len(decision.line), len(decision.moves)) == (7, 2, 20)
    assert decision.value == pytest.approx(10 / 11)


@pytest.mark.parametrize(
    ("game", "options", "words"),
    [
        ("chess", "skil_level=1", "Did you mean 'skill_level'"),
        ("chess", "skill_level=21", "from 0 to 20"),
        ("chess", "book_file='a\nquit'", "one line"),
        ("antichess", "", "does not offer UCI_Variant=antichess"),
    ],
)
def test_options_are_checked_against_the_engines(game, options, words, log):
    with pytest.raises(SpecError, match=words):
        make_agent(fake("uci", log, options=options), game)
    assert not running(log)


PIECES = [
    *(
        b"= ",
        b"?",
        b"=1 ",
        b"\n",
        b"\n\n",
        b"\r",
        b" ",
        b"\t",
        b"\xff\x00",
        b"e5",
        b"pass",
        b"e2e4",
    ),
    *(b"bestmove ", b"info ", b" pv ", b"score cp ", b"multipv ", b"mate ", b"-9", b"9" * 17),
]
OPENINGS = {"gtp": b"=\n\n" * 4, "uci": b"uciok\nreadyok\nreadyok\n"}


@pytest.mark.parametrize("protocol", GAMES)
@settings(max_examples=40)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=25))
def test_any_output_gives_a_legal_move_or_a_plain_message(protocol, tmp_path_factory, pieces):
    output = tmp_path_factory.getbasetemp() / f"{protocol}-output"
    output.write_bytes(OPENINGS[protocol] + b"".join(pieces))
    spec = f'{protocol}(command="cat {shlex.quote(str(output))}")'
    try:
        decision, _ = ask(spec, GAMES[protocol], budget=Budget(rollouts=1))
    except EngineError as error:
        assert str(error).isprintable()
    else:
        assert decision.action in load_game(GAMES[protocol]).new_initial_state().legal_actions()


def scripted(tmp_path, output):
    """The spec of a UCI engine that prints this, and then writes what it is told to a file."""
    (tmp_path / "output").write_bytes(output)
    (tmp_path / "engine").write_text(f"cd {shlex.quote(str(tmp_path))}; cat output; cat > told")
    return f'uci(command="sh {shlex.quote(str(tmp_path / "engine"))}")'


@pytest.mark.parametrize("end", [b"\n", b"\r", b"\r\n", b"\n\r"])
def test_uci_output_is_read_as_freely_as_the_specification_allows(end, tmp_path):
    lines = [
        *(b"id name uciok", b"joho uciok", b"registration error", b"registration error"),
        *(b"\t readyok ", b"readyok", b"info string bestmove a2a3 nodes 99"),
        b"info  nodes\t7 score cp 0 pv e2e4 e7e5 string nodes 99",
        *(b"joho bestmove e2e4 ponder e7e5", b""),
    ]
    decision, name = ask(scripted(tmp_path, end.join(lines)), "chess", budget=Budget(rollouts=1))
    assert (name, decision.rollouts, decision.value, len(decision.line)) == ("e4", 7, 0.5, 2)


def test_a_uci_engine_that_wants_registering_is_put_off_once(tmp_path):
    output = b"uciok\n" + b"registration error\n" * 2 + b"readyok\n"
    with contextlib.closing(make_agent(scripted(tmp_path, output), "chess")) as agent:
        agent._engine.send("done")
        wait_until(lambda: (told := tmp_path / "told").exists() and "done" in told.read_text())
    assert (tmp_path / "told").read_text().count("register later") == 1


def test_a_uci_engine_whose_copy_protection_fails_is_not_used(tmp_path):
    with pytest.raises(EngineError, match="copy protection"):
        make_agent(scripted(tmp_path, b"uciok\ncopyprotection error\nreadyok\n"), "chess")
