import numpy as np
import pytest
from toy_games import Nim, TreeGame

from plywise.agents import Budget, UCTAgent
from plywise.games import SpecError


class Tensor:
    """As PyTorch's: it is no number and no array, and equal ones differ as keys."""

    def __init__(self, content):
        self.content = np.asarray(content)

    def tolist(self):
        return self.content.tolist()


class Module:
    def __call__(self, *arguments, **options):
        return self.forward(*arguments, **options)


def choose(evaluator, game=None, **options):
    game = game or Nim(1000)
    agent = UCTAgent(game, 1, evaluator=evaluator, memory=1, **options)
    return agent.choose(game.new_initial_state(), Budget(rollouts=31))


@pytest.mark.parametrize("batch", [1, 2])
@pytest.mark.parametrize(
    "shaped",
    [
        lambda values: [[row, -row] for row in values],
        lambda values: np.hstack([values, -values]).squeeze(),
        lambda values: np.stack([values, -values], axis=1),
        lambda values: Tensor(np.hstack([values, -values]).squeeze()),
        lambda values: [(Tensor(row), Tensor(-row[0])) for row in values],
    ],
)
def test_a_callable_network_may_answer_in_any_shape(shaped, batch):
    class Network(Module):
        def forward(self, inputs):
            return np.full((len(inputs), 1), 0.5, np.float16)

        def evaluate_batch(self, states):
            return shaped(self(states))

    decision = choose(Network(), batch=batch)
    assert (decision.evaluator, decision.value) == ("Network", 0.75)


def test_a_network_is_called_only_if_it_takes_a_state():
    class OfStates(Module):
        def forward(self, state):
            return Tensor([[0.5, -0.5]])

    class OfPlanes(Module):
        def forward(self, planes):
            raise AssertionError

    assert choose(OfStates()).value == 0.75
    with pytest.raises(SpecError, match="OfPlanes has no method evaluate"):
        choose(OfPlanes())


def with_prior(answer):
    methods = {"evaluate": lambda *_: [0, 0], "prior": lambda *_: answer}
    return type("Leaning", (), methods)


@pytest.mark.parametrize(
    "answer", [[(Tensor(2), Tensor([1.0]))], {Tensor(2): np.ones(1)}, Tensor([[2, 1.0], [3, 0]])]
)
def test_a_prior_may_be_made_of_tensors(answer):
    assert dict(choose(with_prior(answer)).policy)[2] == 1


def test_a_prior_that_underflows_gives_way_to_equal_ones_with_one_warning(caplog):
    evaluator = with_prior([(action, np.float16(1e-9)) for action in (1, 2, 3)])
    for _ in range(2):
        assert sorted(move.rollouts for move in choose(evaluator).moves) == [10, 10, 11]
    assert len(caplog.messages) == 1
    assert "Leaning gave every legal move a prior of 0" in caplog.text


@pytest.mark.parametrize(
    ("limits", "answer", "warnings"),
    [
        ((-1, 1), [0.8, 0.8], 1),
        ((-1, 1), [0.3, -0.301], 0),
        ((0, 1), [0.2, 0.8], 0),
        ((0, 1), [0, 0], 1),
    ],
)
def test_payoffs_that_break_the_constant_sum_draw_one_warning(limits, answer, warnings, caplog):
    game = TreeGame([0, [1, [0, 0, 1], 1], [1, [0, 0, 1], 1]], *limits)
    evaluator = type("Twice", (), {"evaluate": lambda *_: answer})
    for _ in range(2):
        choose(evaluator, game)
    assert caplog.text.count("The evaluator Twice") == warnings
