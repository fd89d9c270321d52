"""A snapshot is taken and then installed in one process, whose imports are undone in between."""

import importlib
import importlib.util
import os
import pickle
import sys
from pathlib import Path

import pytest

from plywise.core import users_code
from plywise.core.errors import SpecError
from plywise.core.snapshot.modules import edited_by_value
from plywise.core.snapshot.snapshot import Snapshot
from plywise.core.users_code import import_factory
from plywise.games.states.pickling import dumps


@pytest.fixture
def in_worker(tmp_path, monkeypatch):
    """A function that makes this process a fresh worker with a snapshot."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path])
    before = set(sys.modules)

    def forget():
        for name in set(sys.modules) - before:
            if name.startswith(("my_", users_code.FILE_PREFIX)):
                del sys.modules[name]
        users_code.pinned_sources.clear()

    def install(snapshot):
        forget()
        pickle.loads(pickle.dumps(snapshot)).install()

    yield install
    forget()


def write(file, text):
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(text)
    importlib.invalidate_caches()


def answering(answer):
    return f"def answer():\n    return {answer!r}\n"


def imported(name, folder="."):
    sys.path.insert(0, str(Path(folder).resolve()))
    try:
        return importlib.import_module(name)
    finally:
        del sys.path[0]


@pytest.mark.parametrize("files", [["my_bot.py"], ["my_pkg/bot.py", "my_pkg/__init__.py"]])
def test_the_imported_copy_is_used_though_the_path_now_leads_to_another(in_worker, files):
    for folder in ("working", "installed"):
        for file in files:
            write(f"{folder}/{file}", answering(folder))
    name = files[0].removesuffix(".py").replace("/", ".")
    sys.path.insert(0, str(Path("installed").resolve()))
    imported(name, "working")
    in_worker(Snapshot())
    assert importlib.import_module(name).answer() == "working"


def test_what_is_not_imported_yet_is_found_in_the_runners_order(in_worker):
    for folder in ("installed", "working"):
        write(f"{folder}/my_bot.py", answering(folder))
        sys.path.insert(0, str(Path(folder).resolve()))
    snapshot = Snapshot()
    del sys.path[0]
    in_worker(snapshot)
    assert importlib.import_module("my_bot").answer() == "working"


@pytest.mark.parametrize("name", ["my_bot.py:answer", "my_bot:answer"])
@pytest.mark.parametrize("change", [lambda file: write(file, answering("new")), os.remove])
def test_later_edits_and_missing_files_change_nothing(in_worker, name, change):
    write("my_bot.py", "def answer():\n    from my_space import a\n    return a.answer()\n")
    write("my_space/a.py", "from .b import answer\n")
    write("my_space/b.py", answering("old"))
    snapshot = Snapshot([name])
    for file in ("my_bot.py", "my_space/a.py", "my_space/b.py"):
        change(file)
    in_worker(snapshot)
    assert import_factory(name)() == "old"


def test_a_module_edited_since_its_import_plays_as_imported_or_is_refused(in_worker):
    write("my_bot.py", answering("old"))
    answer = imported("my_bot").answer
    write("my_bot.py", answering("new"))
    with edited_by_value():
        pickled = dumps(answer)
    in_worker(Snapshot())
    assert pickle.loads(pickled)() == "old"
    with pytest.raises(SpecError, match="has been changed since"):
        import_factory("my_bot:answer")


@pytest.mark.parametrize("order", [1, -1])
def test_adding_or_removing_a_method_is_an_edit(in_worker, order):
    plain = "class Bot(int):\n    pass\n"
    before, after = [plain, plain + "    def bit_length(self): return 9\n"][::order]
    write("my_bot.py", before)
    imported("my_bot")
    write("my_bot.py", after)
    in_worker(Snapshot())
    with pytest.raises(SpecError, match="has been changed since"):
        import_factory("my_bot:Bot")


def test_a_function_that_was_put_in_anothers_place_is_carried(in_worker):
    write("my_bot.py", "pick = min\ndef moves(): return [1, 2]\ndef answer(): return pick(moves())")
    ours = imported("my_bot")
    ours.pick, ours.moves = max, lambda: [3, 4]
    in_worker(Snapshot())
    assert importlib.import_module("my_bot").answer() == 4


SETTINGS = """
import tempfile, uuid
DEPTH, BOOK, MODEL = 1, {{}}, None
NAME = uuid.uuid4().hex
class Bot:
    width = 2
    def answer(self, c={c}):
        return DEPTH, BOOK, self.width, c
"""


def test_values_that_were_set_or_have_been_edited_are_the_runners(in_worker):
    write("my_bot.py", SETTINGS.format(c=0.5))
    ours = imported("my_bot")
    ours.DEPTH, ours.Bot.width, ours.BOOK[1, 2] = 5, 7, [3]
    write("my_bot.py", "# every line moves\n" + SETTINGS.format(c=0.9))
    in_worker(Snapshot())
    theirs = importlib.import_module("my_bot")
    assert theirs.Bot().answer() == (5, {(1, 2): [3]}, 7, 0.5)
    assert theirs.NAME != ours.NAME


def test_a_value_that_cannot_be_sent_is_named(in_worker, caplog):
    write("my_bot.py", SETTINGS.format(c=0.5))
    imported("my_bot").MODEL = object()
    in_worker(Snapshot())
    assert importlib.import_module("my_bot").MODEL is None
    assert "file of my_bot gives MODEL" in caplog.text


def test_two_versions_of_an_agent_each_import_their_own_helper(in_worker):
    for folder in ("old", "new"):
        write(f"{folder}/bot.py", "from my_helper import answer\n")
        write(f"{folder}/my_helper.py", answering(folder))
    names = ["old/bot.py:answer", "new/bot.py:answer"]
    assert [import_factory(name)() for name in names] == ["old", "new"]
    snapshot = Snapshot(names)
    write("new/my_helper.py", answering("newer"))
    in_worker(snapshot)
    assert [import_factory(name)() for name in names[::-1]] == ["new", "old"]


@pytest.mark.parametrize("order", [1, -1])
def test_so_they_do_if_the_runner_has_imported_neither(in_worker, order):
    versions = ["old", "new"][::order]
    for folder in versions:
        write(f"{folder}/bot.py", "from my_helper import answer\n")
        write(f"{folder}/my_helper.py", answering(folder))
    snapshot = Snapshot([f"{folder}/bot.py:answer" for folder in sorted(versions)])
    for folder in versions:
        write(f"{folder}/my_helper.py", answering("edited"))
    in_worker(snapshot)
    assert [import_factory(f"{folder}/bot.py:answer")() for folder in versions] == versions


def test_two_helpers_of_one_name_are_refused_if_imported_late(in_worker):
    for folder in ("old", "new"):
        write(f"{folder}/bot.py", "def answer():\n    import my_helper\n")
        write(f"{folder}/my_helper.py", "")
    with pytest.raises(SpecError, match="both imported as my_helper"):
        Snapshot(["old/bot.py:answer", "new/bot.py:answer"])


def test_a_module_in_a_worker_is_a_real_import(in_worker, monkeypatch):
    """Its top level runs, its functions share its globals, and it may hold what has no pickle."""
    monkeypatch.setenv("MY_IMPORTS", "")
    top_level = "import os, threading\nos.environ['MY_IMPORTS'] += '.'\nLOCK = threading.Lock()\n"
    write("my_bot.py", top_level + "DEPTH = 1\ndef answer():\n    with LOCK: return DEPTH\n")
    imported("my_bot").DEPTH = 5
    in_worker(Snapshot())
    theirs = importlib.import_module("my_bot")
    assert os.environ["MY_IMPORTS"] == ".."
    assert theirs.answer() == 5
    theirs.DEPTH = 6
    assert theirs.answer() == 6
