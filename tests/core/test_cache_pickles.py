import functools
import pickle
import urllib.parse

import cloudpickle

from plywise.games.states.pickling import dumps

SCRIPT = """
import functools

@functools.lru_cache(maxsize=7, typed=True)
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

@functools.singledispatch
def size(thing):
    return 1

@size.register
def _(thing: list):
    return sum(map(size, thing))

class Mine:
    @functools.cache
    def method(self, n):
        return fibonacci(n)

    @staticmethod
    @functools.cache
    def static():
        return size([1, [2, 3]])

    @classmethod
    @functools.lru_cache
    def of_class(cls):
        return cls.__name__

    @functools.cached_property
    def table(self):
        return [Mine.static()]

    @functools.singledispatchmethod
    def kind(self, thing):
        return "other"

    @kind.register
    def _(self, thing: int):
        return "number"

    def answers(self):
        kinds = self.kind(1), self.kind("")
        return self.method(60), self.of_class(), self.table, self.table is self.table, *kinds
"""


def test_a_scripts_class_keeps_all_its_caches():
    script = {"__name__": "__main__"}
    exec(SCRIPT, script)
    expected = 1548008755920, "Mine", [3], True, "number", "other"
    assert script["Mine"]().answers() == expected
    pickled = dumps((script["Mine"], script["fibonacci"]))
    cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID.clear()  # as in another process
    mine, fibonacci = pickle.loads(pickled)
    assert mine is not script["Mine"]
    assert fibonacci.cache_info()[2:] == (7, 0)
    assert (fibonacci.__name__, fibonacci.cache_parameters()["typed"]) == ("fibonacci", True)
    assert mine().answers() == expected
    assert fibonacci.cache_info().currsize == 7


def test_a_librarys_cached_function_stays_itself_and_a_new_cache_of_one_does_not():
    assert pickle.loads(dumps(urllib.parse.urlsplit)) is urllib.parse.urlsplit
    assert pickle.loads(dumps(functools.cache(abs)))(-2) == 2
