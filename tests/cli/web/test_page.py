"""The page in Chromium, with real clicks and keys."""

import random

import drawn_games
import pytest
from chromium import CHROMIUM, Browser
from served import changing_position, click_a_move, click_spot, serving, visit

from plywise.games import load_game
from plywise.games.records.positions import start_state

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
USERS = drawn_games.__file__
PROMOTING = "4k3/P7/8/8/8/8/8/4K3 w - - 0 1"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    chromium.errors.clear()
    chromium.resize(1100, 760)
    yield chromium
    assert not chromium.errors


def names(browser):
    return browser.texts("#moves li span:nth-child(2)")


def click_to_the_end(browser, server):
    """The game that the server saves must be the one that was clicked, and end as the page says."""
    rng, clicked = random.Random(0), []
    while browser.evaluate("page.game.turn") == "person":
        clicked += click_a_move(browser, rng)["actions"]
    saved, own = server.saved(), []
    state = start_state(load_game(saved["game"]), saved.get("position"))
    for action in saved["moves"]:
        own += [action] * (state.current_player() == saved["player"])
        state.apply_action(action)
    payoff = state.returns()[saved["player"]]
    ending = "You win." if payoff > 0 else f"{saved['agent']} wins." if payoff else "It is a draw."
    assert state.is_terminal() and browser.texts("#status") == [ending]
    assert own[-len(clicked) :] == clicked
    assert len(names(browser)) == len(saved["moves"])
    assert not browser.texts(".target, #choices button")


@pytest.mark.parametrize(
    ("game", "opponent", "drawn"),
    [
        ("connect_four", "--level=2", ".line, .last"),
        ("hex(board_size=4,swap=true)", "--level=2", ".board polygon"),
        ("chess", "--level=5", ".tint"),
        ("backgammon", "--level=1", ".board polygon"),
        ("amazons(board_size=6)", "--agent=random", ".tint"),
        (f"{USERS}:Dominoes(size=4)", "--agent=random", ".player0"),
    ],
    ids=["connect_four", "hex", "chess", "backgammon", "amazons", "users"],
)
def test_a_whole_game_by_clicks(browser, game, opponent, drawn):
    with serving(f"--game={game}", opponent, "--seat=second", "--seed=1") as server:
        visit(browser, server)
        click_to_the_end(browser, server)
        assert browser.texts(drawn)


def test_a_game_without_a_board_has_its_text_and_buttons_and_names_stay_text(browser):
    with serving(f"--game={USERS}:MarkedUp", "--agent=random", "--seed=1") as server:
        visit(browser, server)
        assert browser.texts("#board pre") == [drawn_games.MARKUP]
        assert browser.texts("#choices button")[0] == f"{drawn_games.MARKUP}1"
        click_to_the_end(browser, server)
        assert all(name.startswith(drawn_games.MARKUP) for name in names(browser))
        assert not browser.texts("img")


def test_a_promotion_is_a_choice_and_a_half_made_move_can_be_given_up(browser):
    with serving("--game=chess", f"--position={PROMOTING}", "--agent=random", "--seed=1") as server:
        visit(browser, server)
        pawn = browser.centre_of('[data-spot="1,0"]')
        click_spot(browser, 7, 4)
        assert len(browser.texts(".target")) == 5
        browser.click_at(*pawn)
        click_spot(browser, 0, 0)
        choices = browser.texts("#choices button")
        assert sorted(choices) == ["a8=B", "a8=N", "a8=Q+", "a8=R+"]
        with changing_position(browser):
            browser.click("#choices button", choices.index("a8=R+"))
        assert names(browser)[0] == "a8=R+"


def test_a_pass_is_a_button_and_the_keyboard_does_it_all(browser):
    with serving("--game=go(board_size=3)", "--agent=random", "--seed=1") as server:
        visit(browser, server)
        for keys in (["Tab", "ArrowUp", "ArrowLeft", "Enter"], ["u"], ["ArrowRight", " "]):
            with changing_position(browser):
                browser.press(*keys)
        assert names(browser)[0] == "b3" and len(names(browser)) == 2
        with changing_position(browser):
            browser.press("Tab", "Enter")
        assert names(browser)[2] == "pass"


def test_hints_values_levels_and_new_games_on_a_phone(browser):
    browser.resize(340, 700)
    with serving(f"--agent={USERS}:Slow", "--rollouts=300", "--seed=1") as server:
        visit(browser, server)
        browser.click("#typed")
        browser.press("9", "Enter")
        browser.wait_until("element('problem').textContent.includes('not a legal move')")
        for column in "444":
            browser.evaluate("element('typed').select()")
            with changing_position(browser):
                browser.press(column, "Enter")
        assert names(browser) == list("414141")

        browser.click("#show-values")
        visit(browser, server)  # a reload keeps the game and the switch
        browser.wait_until("page.game.advice")
        assert "win" in browser.texts(".value") and not browser.texts(".hinted")
        browser.click("#hint")
        browser.wait_until("element('advice').textContent.startsWith('Try 4')")
        assert len(browser.texts(".hinted")) == 1
        assert browser.evaluate("document.documentElement.scrollWidth") <= 340

        browser.click("#moves li", 1)
        browser.wait_until("page.past")
        assert len(browser.texts(".player0, .player1")) == 2 and not browser.texts(".target")

        browser.evaluate("element('level').focus()")
        browser.press("3")
        browser.wait_until("page.game.level === 3")
        browser.evaluate("element('seat').focus()")
        browser.press("s")
        with changing_position(browser):
            browser.click("#new")
        assert len(names(browser)) == len(browser.texts(".curve")) == 1
        with changing_position(browser):
            browser.click("#resign")
        assert browser.texts("#status") == ["You resign. champion(level=3) wins."]
        link = browser.evaluate("document.querySelector('[download]').getAttribute('href')")
        assert b"champion(level=3)" in server.request(f"/{link}")[1]
    browser.wait_until("element('problem').textContent.includes('does not answer')")
