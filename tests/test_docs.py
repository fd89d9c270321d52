"""Every example in the manual runs, in a folder that has its own agents.py and games/."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from running import plywise

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"(?:`([\w.]+)`:\n\n)?```(python|console|toml|json)\n(.*?)```", re.DOTALL)


def name_of(page):
    return page.name


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=name_of)
def test_the_examples_run(page, tmp_path):
    (tmp_path / "games").mkdir()
    for decoy in ("agents.py", "games/__init__.py"):
        (tmp_path / decoy).write_text("raise SystemExit('imported by mistake')")
    environment = {**os.environ, "PYTHONWARNINGS": "error::RuntimeWarning"}
    for file, language, text in EXAMPLE.findall(page.read_text()):
        if file:
            (tmp_path / file).write_text(text)
        elif language == "python":
            (tmp_path / "example.py").write_text(text)
            subprocess.run(
                [sys.executable, "example.py"], cwd=tmp_path, env=environment, check=True
            )
        else:
            for command in re.findall(r"^\$ plywise (.*)", text, re.MULTILINE):
                assert plywise(*shlex.split(command), cwd=tmp_path, input="quit\n").stdout


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
