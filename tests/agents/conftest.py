import pytest


@pytest.fixture
def quick_priors(monkeypatch):
    """`bayes` fits its prior to a game in Python from few positions, which do for a toy game."""
    monkeypatch.setattr("plywise.agents.bayes.galton_watson.PYTHON_SAMPLE", 2000)
