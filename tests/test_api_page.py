import importlib
import runpy
from pathlib import Path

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
