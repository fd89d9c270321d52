"""Requests to the real command, good and bad."""

import json
import socket
from pathlib import Path

import drawn_games
import psutil
import pytest
from running import plywise
from served import serving

JSON = {"Content_Type": "application/json"}
NEW = '{"do": "new", "seat": "first"}'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("served")


@pytest.fixture(scope="module")
def shared(folder):
    with serving(f"--agent={drawn_games.__file__}:Slow", cwd=folder) as server:
        yield server


@pytest.fixture
def server(shared):
    """After the moves 4 and 1."""
    shared.send("new", seat="first")
    move(shared, 3)
    shared.state_when()
    return shared


def move(server, *actions):
    return server.send("move", actions=actions, position=server.state()["position"])


def test_it_listens_on_the_loopback_address_alone(server):
    connections = psutil.Process(server.pid).net_connections()
    assert {c.laddr for c in connections if c.status == "LISTEN"} == {("127.0.0.1", server.port)}
    assert "in use" in plywise("play", "--web", f"--port={server.port}", status=2).stderr


def test_requests_need_the_token_and_the_servers_own_host_and_origin(server):
    before, own = server.state(), f"localhost:{server.port}"
    strangers = [{"Host": name} for name in ("evil.example", f"evil.example:{server.port}", "")]
    strangers += [{"Origin": name} for name in ("http://evil.example", "null", "http://127.0.0.1")]
    for path in ("/", "/state", "/save", "/picture", "/command"):
        request = ("POST", NEW) if path == "/command" else ("GET", None)
        for query in ("", "token=", "token=%C3%A9%ff", "{token}x"):
            assert server.request(f"{path}?{query}", *request, **JSON)[0] == 403
        for headers in strangers:
            assert server.request(f"{path}?{{token}}", *request, **JSON, **headers)[0] == 403
    assert server.state() == before
    assert server.request("/?{token}", Host=own, Origin=f"http://{own}")[0] == 200


def test_a_bad_request_gets_a_4xx_and_the_game_goes_on(server, folder):
    before = server.state()
    now = {"position": before["position"]}
    commands = [
        {"do": "move", "actions": actions, **now}
        for actions in ([], [7], [-1], [2**70], ["3"], [True], [3, 3], 3)
    ]
    commands += [{"do": "move", "actions": [3], "position": before["position"] - 1}]
    commands += [{"do": "type", "text": text, **now} for text in ("", "9", "save x", "\ud800", 4)]
    commands += [{"do": "level", "level": level} for level in (0, 11, 2.5, "x.py:Agent")]
    commands += [{"do": "new", "seat": "first", name: "x.py:X"} for name in ("game", "agent")]
    commands += [{"do": "save", "path": "x"}, {"do": ["undo"]}, {}, [], None]
    for body in (*map(json.dumps, commands), "", "{", "[" * 4000, b"\xff\xfe", " " * 2**21 + NEW):
        status, text = server.request("/command?{token}", "POST", body, **JSON)
        assert 400 <= status < 500 and json.loads(text)["error"], body[:100]
    assert server.request("/command?{token}", "POST", NEW)[0] == 415
    assert server.request("/command?{token}", "POST", iter([NEW.encode()]), **JSON)[0] == 411
    targets = ["/command?", "/page.js?", "/../site.py?", "/save?format=../x&", "/save?format=pgn&"]
    targets += ["/picture?ply=3&", "/picture?ply=-1&", "/picture?", f"/state?after={'9' * 5000}&"]
    for target in (*targets, f"/{'x' * 70_000}?"):
        assert 400 <= server.request(target + "{token}")[0] < 500, target[:100]
    for line in (b"\x00\xff", b"GET / HTTP/9.9", b"GET http://[ HTTP/1.1", b"BREW / HTTP/1.1"):
        with socket.create_connection(("127.0.0.1", server.port), 120) as link:
            link.sendall(line + b"\r\n\r\n")
            assert link.recv(10, socket.MSG_WAITALL).endswith(b" 4"), line
    assert server.state() == before
    assert not list(folder.iterdir())
    assert move(server, 3)[0] == 200


def test_it_answers_while_the_agent_thinks_and_undo_cuts_the_search_short(server, folder):
    (folder / "thinking").touch()
    assert move(server, 2)[1]["turn"] == "agent"
    assert server.saved()["moves"] == [3, 0, 2]
    assert move(server, 2)[0] == 409
    assert server.send("undo")[1]["turn"] == "person"
    (folder / "thinking").unlink()
    assert server.saved()["moves"] == [3, 0]


def test_an_agent_that_fails_does_not_take_the_game_with_it(server, folder):
    (folder / "broken").touch()
    move(server, 2)
    assert "out of order" in server.state_when(lambda state: state["failure"])["failure"]
    (folder / "broken").unlink()
    server.send("retry")
    assert len(server.state_when()["plies"]) == 4


def test_rules_that_fail_leave_the_game_to_be_undone():
    with serving(f"--game={drawn_games.__file__}:Nameless", "--agent=random") as server:
        while not (state := server.state_when(lambda s: s["moves"] or s["failure"]))["failure"]:
            move(server, *state["moves"][0]["actions"])
        assert "IndexError" in state["failure"]
        assert server.send("undo")[1]["moves"]


def test_a_download_continues_in_the_terminal_at_its_level(server, tmp_path):
    assert server.send("level", level=2)[1]["level"] == 2
    (tmp_path / "game.json").write_bytes(server.request("/save?{token}")[1])
    assert server.send("level", level=None)[1]["agent"].endswith(":Slow")
    output = plywise("play", "--load=game.json", input="quit", cwd=tmp_path).stdout
    assert "against champion(level=2)" in output and "(o) .  .  x" in output


def test_a_game_of_an_earlier_release_opens():
    with serving(f"--load={Path(__file__).parents[2] / 'format_2/saved_game.json'}") as server:
        assert [ply["name"] for ply in server.state()["plies"]] == ["e4", "Ke7"]
        assert b"1. e4 Ke7" in server.request("/save?{token}&format=pgn")[1]
