import csv
import html
import json
import os
import re
import shutil
import subprocess

import pytest
from running import stored_lines

from plywise.tournaments import Results, Tournament

NASTY = ["</script><img src=x onerror=alert(1)>", "=1+1", "$\\bad{$ [red]_é"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CLICKS = """<script>
const seen = { images: document.images.length, options: chooser.options[0].text };
const stones = () => document.querySelectorAll(".player0, .player1").length;
const filter = (name, value) => {
  element(`by-${name}`).value = value;
  element(`by-${name}`).dispatchEvent(new Event("change"));
};
const press = (key) => document.dispatchEvent(new KeyboardEvent("keydown", { key }));
const listed = () => [...chooser.options].map((option) => games[option.value]);
filter("game", "connect_four");
element("next").click(); element("next").click(); element("back").click();
press("ArrowRight");
seen.early = stones();
element("end").click();
seen.final = [stones(), current().moves.length, element("moves").children.length];
seen.line = document.querySelectorAll(".line").length;
seen.status = element("status").textContent;
filter("game", "tic_tac_toe");
filter("pairing", [...current().players].sort().join(" – "));
seen.pairing = listed().map((game) => game.players);
element("moves").children[2].click();
seen.marks = [stones(), document.querySelectorAll(".last").length];
seen.curves = document.querySelectorAll(".curve").length;
press("n");
seen.second = chooser.selectedIndex;
filter("game", ""); filter("pairing", ""); filter("result", "=1+1 wins");
seen.wins = listed().map((game) => game.returns[game.players.indexOf("=1+1")]);
const right = (node) => node.getBoundingClientRect().right;
const shown = [...document.querySelectorAll("td, th, select, svg, button")];
seen.overflow = Math.max(...shown.map(right)) - window.innerWidth;
document.title = JSON.stringify(seen);
</script>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    agents = dict(zip(NASTY, ["uct", "flat", "random"], strict=True))
    Tournament(["connect_four", "tic_tac_toe"], agents, games=2, rollouts=[5, 50], out=folder).run()
    Results(folder).write_report()
    return folder


def test_labels_stay_text_in_html_and_csv(folder):
    page = (folder / "report.html").read_text()
    assert "<img" not in page
    assert html.escape(NASTY[0]) in page
    assert not re.search(r'(src|href)="(?!#)', page)
    assert page.count("<svg") == 2 * 3
    with (folder / "standings.csv").open(encoding="utf-8-sig") as file:
        assert {row["agent"] for row in csv.DictReader(file)} == {NASTY[0], "'=1+1", NASTY[2]}


def test_the_tables_agree_with_the_stored_games(folder):
    summary, records = Results(folder).to_dict(), list(map(json.loads, stored_lines(folder)))
    for standing, seats in zip(summary["standings"], summary["seats"], strict=True):
        label = standing["agent"]
        payoffs = [
            r["returns"][r["players"].index(label)] for r in records if label in r["players"]
        ]
        assert [standing[key] for key in ("wins", "draws", "losses")] == list(
            map(payoffs.count, (1, 0, -1))
        )
        assert (
            sum(c["wins"] for c in summary["cross_table"] if c["agent"] == label)
            == standing["wins"]
        )
        assert seats["first"]["wins"] == sum(
            r["players"][0] == label and r["returns"][0] > 0 for r in records
        )


@pytest.mark.parametrize("games", [0, 1])
def test_an_unfinished_run_has_a_report(folder, tmp_path, games):
    shutil.copy(folder / "tournament.json", tmp_path)
    (tmp_path / "games.jsonl").write_text("\n".join([*stored_lines(folder)[:games], '{"id": "to']))
    results = Results(tmp_path)
    assert f"{games} of 24 games" in results.write_report()[0].read_text()
    assert results.standings[-1].elo is None


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_replay_works_in_a_browser(folder, tmp_path):
    page = tmp_path / "page.html"
    page.write_text((folder / "report.html").read_text().replace("</body>", f"{CLICKS}</body>"))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--dump-dom"]
    flags += ["--window-size=500,900"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    done = subprocess.run(
        [CHROMIUM, *flags, page.as_uri()], capture_output=True, text=True, timeout=120
    )
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))
    assert (seen["images"], seen["early"], seen["marks"], seen["second"]) == (0, 2, [3, 1], 1)
    assert len(set(seen["final"])) == 1
    assert len(seen["pairing"]) == 4
    assert len(set(map(frozenset, seen["pairing"]))) == 1
    assert seen["curves"] >= 1
    wins = next(standing.wins for standing in Results(folder).standings if standing.agent == "=1+1")
    assert seen["wins"] == [1] * wins
    assert seen["overflow"] <= 0
    assert seen["line"] >= 4
    assert "wins" in seen["status"]
    assert any(label in seen["options"] for label in NASTY)
