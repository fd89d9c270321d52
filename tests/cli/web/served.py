"""The real command, and a person at its page."""

import contextlib
import http.client
import json
import os
import signal
import tempfile
import urllib.parse

from fork_server import Fork
from running import PLYWISE


class Server:
    def __init__(self, address, pid):
        self.pid = pid
        self.address, parts = address, urllib.parse.urlsplit(address)
        self.port, self.query = parts.port, parts.query

    def request(self, target, method="GET", body=None, **headers):
        """The status and the body. `{token}` in the target stands for the printed one."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 120)) as link:
            headers = {name.replace("_", "-"): value for name, value in headers.items()}
            link.request(method, target.replace("{token}", self.query), body, headers)
            response = link.getresponse()
            return response.status, response.read()

    def state(self, after=0):
        return json.loads(self.request(f"/state?{{token}}&after={after}")[1])

    def state_when(self, condition=lambda state: state["turn"] != "agent"):
        state = self.state()
        while not condition(state):
            state = self.state(state["version"])
        return state

    def send(self, do, **fields):
        body = json.dumps({"do": do, **fields})
        status, text = self.request(
            "/command?{token}", "POST", body, Content_Type="application/json"
        )
        return status, json.loads(text)

    def saved(self):
        return json.loads(self.request("/save?{token}")[1])


@contextlib.contextmanager
def serving(*words, **options):
    """Ends with Ctrl-C, which must be clean."""
    reading, writing = os.pipe()
    with tempfile.TemporaryFile("w+") as errors, os.fdopen(reading) as output:
        command = ["python", PLYWISE, "play", "--web", "--no-open", *words]
        process = Fork(command, stdout=writing, stderr=errors, **options)
        os.close(writing)
        try:
            if address := output.readline().strip():
                yield Server(address, process.pid)
                os.kill(process.pid, signal.SIGINT)
            status = process.wait(60)
        finally:
            process.kill()
        errors.seek(0)
        said = errors.read()
        assert status == 130 and "Traceback" not in said, said


SETTLED = "page.game && page.game.turn !== 'agent'"


def visit(browser, server):
    browser.open(server.address)
    browser.wait_until(SETTLED)


@contextlib.contextmanager
def changing_position(browser):
    """Waits afterwards until it is the person's turn again, or the game is over."""
    position = browser.evaluate("page.game.position")
    yield
    browser.wait_until(f"page.game.position > {position} && {SETTLED}")


def click_spot(browser, row, column):
    browser.click(f'.target[data-spot="{row},{column}"] .area')


def click_a_move(browser, rng):
    """Any legal move, by clicks on what the page offers. Returns the move."""
    move = rng.choice(browser.evaluate("page.game.moves"))
    way = rng.choice(move["ways"] or [[]])
    with changing_position(browser):
        for row, column, *_ in way:
            click_spot(browser, row, column)
        if browser.evaluate("page.chosen.length") == len(way):  # the clicks were not enough
            browser.click("#choices button", browser.texts("#choices button").index(move["name"]))
    return move
