"""The machinery behind `core.jit`. Only these modules import Numba, and only when it is needed."""
