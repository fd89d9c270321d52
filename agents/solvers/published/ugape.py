"""UGapE-MCTS."""

from .lucb import UGAPE, Lucb


class Ugape(Lucb):
    """UGapE-MCTS (Kaufmann and Koolen): as LUCB, but led by the move with the least regret."""

    _variant = UGAPE
