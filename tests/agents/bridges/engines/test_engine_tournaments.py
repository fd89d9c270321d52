import io

import chess.pgn
from engines import fake, needs

from plywise.tournaments import Results, Tournament
from plywise.tournaments.report.export import export_games
from plywise.tournaments.report.tables import as_text, tables_of


def test_a_tournament_tells_resigning_from_crashing_and_its_report_runs_no_engine(tmp_path):
    log, out = tmp_path / "commands", tmp_path / "out"
    agents = {"resign": fake("gtp", log, "resign", "no_clock"), "crash": fake("gtp", log, "crash")}
    results = Tournament("hex", agents, games=2, time="5s", workers=1, out=out).run()
    endings = {record["termination"]: record for record in results.records()}
    assert endings["resignation"]["forfeit"] is None
    assert "my last words" in endings["crash"]["reason"]
    [warning] = Results(out).to_dict()["warnings"]
    assert warning.startswith("resign refused time_settings")
    log.unlink()
    Results(out).write_report()
    assert len(list(export_games(Results(out).records()))) == 2
    assert not log.exists()


def test_a_hung_engine_loses_on_time_with_its_last_lines(tmp_path):
    agents = ["random", f"hung={fake('gtp', tmp_path / 'commands', 'hang', options='time=1ms')}"]
    results = Tournament("hex", agents, games=2, rollouts=1, margin="500ms", workers=1).run()
    endings = [(r["termination"], "my last words" in r["reason"]) for r in results.records()]
    assert endings == [("time", True)] * 2


@needs("fairy-stockfish")
def test_a_real_engine_mates_from_a_position_and_the_export_shows_it():
    fen = "6k1/8/8/8/8/8/1R6/R3K3 w Q - 0 1"
    agents = dict.fromkeys("ab", "uci(command=fairy-stockfish,hash=1)")
    results = Tournament("chess", agents, games=2, rollouts=2000, workers=1, position=fen).run()
    games = [chess.pgn.read_game(io.StringIO(text)) for text in export_games(results.records())]
    assert [game.headers["FEN"] for game in games] == [fen, fen]
    assert all(game.end().board().is_checkmate() for game in games)
    effort = results.to_dict()["effort"]
    assert all(row["unit"] == "nodes" and row["rollouts_per_second"] for row in effort)
    assert "Nodes/s" in as_text(tables_of(results.to_dict()))
