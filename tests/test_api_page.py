import dataclasses
import importlib
import runpy
import typing
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray

SCRIPT = runpy.run_path(str(Path(__file__).parent.parent / "scripts" / "make_api.py"))


def test_the_reference_is_up_to_date():
    fresh = SCRIPT["PAGE"].read_text(encoding="utf-8") == SCRIPT["page"]()
    assert fresh, "docs/api.md is stale. Refresh it with: .venv/bin/python scripts/make_api.py"


def test_every_public_name_has_an_entry_that_is_the_same_on_any_machine():
    page = SCRIPT["page"]()
    for package in SCRIPT["PACKAGES"]:
        for name in importlib.import_module(f"plywise.{package}").__all__:
            assert f"\n### {name}\n" in page
    assert " at 0x" not in page


@pytest.mark.parametrize(
    ("annotation", "name"),
    [
        (NDArray[np.int64], "ndarray"),
        (np.ndarray[typing.Any, np.dtype[np.int64]], "ndarray"),
        (Callable[[NDArray[np.float64]], list[float]], "Callable[[ndarray], list[float]]"),
        (int | None, "int | None"),
        (typing.Annotated[int, "a check"] | None, "int | None"),
        (typing.Literal["one", "all"], "'one' | 'all'"),
        (tuple["Later", ...], "tuple[Later, ...]"),  # noqa: F821
    ],
)
def test_a_type_has_one_spelling_in_every_version(annotation, name):
    assert SCRIPT["type_name"](annotation) == name


def test_a_docstring_that_python_generates_is_left_out():
    @dataclasses.dataclass
    class Undocumented:
        size: typing.Annotated[int, "a check"] | None = None

    assert SCRIPT["docstring"](Undocumented) == ""
