"""The manual's `python` and `console` examples run without an error, and its links lead somewhere.

Each page runs in a folder that has its own agents.py and games/, which must not be imported. A
block that follows "`name`:" is saved under that name, and runs only if a later example uses it.

The output is not compared with the manual's. A number of games is cut to two, a minute of training
is cut to 100 games, and `play` is told to quit at its first prompt. These are not run at all: `py`
blocks (the PyTorch loop and the API's signatures), `sh` blocks (engines and the browser), and
commands that are indented or stand in the text (the scripts and benchmarks). Links to other sites
are not followed.
"""

import os
import re
import shlex
from pathlib import Path

import pytest
from running import plywise, python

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
    options = {"cwd": tmp_path, "fresh": page.name == "README.md"}
    for file, language, text in EXAMPLE.findall(page.read_text()):
        if file:
            (tmp_path / file).write_text(text)
        elif language == "python":
            (tmp_path / "example.py").write_text(text)
            done = python("example.py", env=environment, **options)
            assert done.returncode == 0, done.stderr
        else:
            for command in re.findall(r"^\$ (?:plywise|scripts/run) (.*)", text, re.MULTILINE):
                command = re.sub(r"--games \d+", "--games 2", command)
                command = command.replace("--time 1min", "--games 100")
                assert plywise(*shlex.split(command), input="quit\n", **options).stdout


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
