"""Maximin LUCB."""

from .lucb import M_LUCB, Lucb


class MLucb(Lucb):
    """Maximin LUCB (Garivier, Kaufmann and Koolen), for trees of depth two."""

    _variant = M_LUCB
    deepest = 2
