import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from running import BAD_AGENTS, plywise, plywise_json
from twin_games import TWINS

from plywise import __version__
from plywise.agents.registry import AGENTS, ENGINES
from plywise.games.library.bundled import BUNDLED


def test_help_loads_no_heavy_library():
    program = "import sys, plywise.cli\ntry: plywise.cli.main()\nfinally: print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", program, "--help"], text=True).split()
    assert "tournament" in output
    assert not {"numba", "scipy", "matplotlib"} & set(output)


def test_the_listings_show_names_options_and_defaults():
    assert "connect_four(columns=7,misere=false,rows=6,x_in_row=4)" in plywise("games").stdout
    compiled = {entry["name"]: entry["compiled"] for entry in plywise_json("games")}
    assert set(filter(compiled.get, compiled)) == {*TWINS, *BUNDLED}
    assert compiled["othello"] and not compiled["shogi"] and not compiled["openspiel:connect_four"]
    agents = {entry["name"]: entry for entry in plywise_json("agents")}
    assert list(agents) == [*AGENTS, *ENGINES]
    assert (agents["uct"]["options"]["c"], agents["lucb"]["options"]["rate"]) == (1, "proven")
    assert all(entry["about"] for entry in agents.values())


def test_what_an_agent_prints_stays_out_of_the_json(tmp_path):
    agents = ["--agent", "[red]x[/red]=uct", "--agent", f"{BAD_AGENTS}:Vandal"]
    summary = plywise_json("tournament", *agents, "--rollouts=200", "--games=2", "--out", tmp_path)
    assert summary == plywise_json("report", tmp_path)
    best = summary["standings"][0]
    assert (summary["games"], best["agent"], best["score"], best["forfeits"]) == (
        2,
        "[red]x[/red]",
        1,
        0,
    )
    assert "[red]x[/red]" in plywise("report", tmp_path).stdout


def test_the_command_and_python_give_the_projects_version():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert plywise("--version").stdout == f"plywise {project['version']}\n"
    assert __version__ == project["version"]


def test_flags_override_a_config(tmp_path):
    (tmp_path / "c.toml").write_text('games = 8\ntime = "1s"\n[agents]\na = "random"\nb = "flat"')
    summary = plywise_json("tournament", tmp_path / "c.toml", "--games=2", "--rollouts=3")
    assert (summary["games"], summary["settings"]["budgets"]) == (2, ["3 roll-outs"])


def test_tune_ranks_a_grid():
    words = ["tune", "--agent=uct", "--grid=rollouts=1,300", "--games=10"]
    assert plywise_json(*words)["best"] == "uct(rollouts=300)"
    assert "Best: uct(rollouts=300)" in plywise(*words).stdout


def test_analyse_takes_moves_as_people_write_them():
    result = plywise_json("analyse", "--moves", "4,4,5,5", "--rollouts=5000")
    assert (result["stop"], result["value"], result["move"] in "36") == ("proved", 1, True)
    assert result["main_line"][0] == str(result["action"] + 1)
    text = plywise("analyse", "--moves=445", "--agent=evidence", "--rollouts=3000").stdout
    assert "of the best move, 95% sure" in text
    assert "Forced win" in plywise("analyse", "--game=tic_tac_toe", "--agent=bayes").stdout


def test_solve_reports_a_run_and_a_comparison(tmp_path):
    result = plywise_json("solve", "benchmark", "--epsilon=0")
    assert (result["runs"], result["move"], result["solver"]) == (1, 0, "evidence")
    assert result["ratio_to_lower_bound"] == pytest.approx(result["mean_samples"] / 456.9, rel=1e-3)
    words = ["solve", "random(branching=3,depth=2)", "--solver=lucb", "--solver=scr", "--runs=5"]
    assert "±" in plywise(*words, "--plot", tmp_path / "tree.png").stdout
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")
    unbounded = plywise_json("solve", "benchmark(sigma=1)", "--max-samples=1")
    assert [None, None] in unbounded["intervals"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["tournament", "--agent=utc", "--agent=mogo"], "Did you mean 'uct'"),
        (["tournament", "--game=kuhn_poker"], "hidden information"),
        (["tournament", "--time=10"], "10ms"),
        (["tournament", "--seed=-1"], "seed"),
        (["tournament", "--out=/dev/null/run"], "Cannot write"),
        (["tournament", "missing.toml"], "Cannot read"),
        (["report", "."], "not a tournament"),
        (["analyse", "--moves=4,8"], "Move 2"),
        (["analyse", "--moves=1212121"], "game is over"),
        (["analyse", "--game=backgammon"], "Chance is to move"),
        (["analyse", "--game=connect_four(columns=10000)"], "60"),
        (["play", "--seat=third"], "seat"),
        (["play", "--rollouts=0"], "above 0"),
        (["solve", "random(branching=1000,depth=3)"], "limit"),
        (["solve", "--delta=0"], "delta"),
        (["solve", "--epsilon=nan"], "finite"),
        (["solve", "--plot=tree.doc"], ".png"),
        (["tune", "--agent=uct"], "--grid"),
    ],
)
def test_bad_input_exits_2_with_the_cause(words, cause, tmp_path):
    done = plywise(*words, status=2, cwd=tmp_path)
    assert cause in done.stderr
    assert not done.stdout


def test_a_tournament_says_once_how_it_read_a_bare_number_in_an_opening():
    words = ["--game=tic_tac_toe", "--agent=a=random", "--agent=b=random", "--games=4"]
    assert plywise("tournament", *words, "--opening=5").stderr.count("5 is read as action #5") == 1
