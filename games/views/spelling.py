"""Comparing typed text with the ways to write each move."""

import difflib
import re
from collections.abc import Sequence

SEPARATORS = " \t\r\n,;"
Actions = tuple[int, ...]
Spellings = Sequence[tuple[str, Actions]]

_LONGEST = 200  # characters of a loosely written move
_LEAST_LIKENESS = 0.55  # by difflib's measure, for a move to be suggested
_SPELLINGS_PER_MOVE = 5  # This many are asked for, since the likest may all be of one move.
_TOKEN = re.compile(r"[^\W\d_]+|[0-9]+|(?<![^\s(])-[0-9]+")  # a word or a number
_NEXT_TOKEN = re.compile(rf"[-–>/:=@*(),\s]*?({_TOKEN.pattern})")
_END = re.compile(r"[*+#!?)]*(?=[\s,;]|$)")  # the marks that may follow a move, up to a separator


def end_of_name(name: str, text: str, *, ignore_case: bool) -> int:
    """Where `name` ends if `text` starts with it, or else 0. Spaces count only within numbers."""
    end = 0
    for wanted in "".join(name.split()):
        start = end
        while text[end : end + 1].isspace():
            end += 1
        found = text[end : end + 1]
        skipped_space = end > start > 0
        splits_number = skipped_space and text[start - 1].isdigit() and found.isdigit()
        if splits_number and f"{text[start - 1]} {found}" not in name:
            return 0
        if found != wanted and not (ignore_case and found.casefold() == wanted.casefold()):
            return 0
        end += 1
    return end if text[end : end + 1] in SEPARATORS else 0


def match_loosely(spellings: Spellings, text: str) -> tuple[list[Actions], int]:
    """The longest moves that `text` starts with, and where they end.

    Only words and numbers count, so a7b6, a7-b6 and a7 b6! are the same.
    """
    exact: dict[tuple[str, ...], list[Actions]] = {}
    folded: dict[tuple[str, ...], list[Actions]] = {}
    for spelling, move in spellings:
        exact.setdefault(_tokens(spelling), []).append(move)
        folded.setdefault(_tokens(spelling.casefold()), []).append(move)
    found: tuple[list[Actions], int] = [], 0
    typed: tuple[str, ...] = ()
    place = 0
    while (token := _NEXT_TOKEN.match(text, place)) and token.end() <= _LONGEST:
        typed = (*typed, token[1])
        place = token.end()
        moves = exact.get(typed) or folded.get(tuple(map(str.casefold, typed)))
        if moves and (end := _END.match(text, place)):
            found = list(dict.fromkeys(moves)), end.end()
    return found


def nearest(spellings: Spellings, text: str, most: int = 3) -> list[str]:
    """Up to `most` moves that are like `text`, each in its likest spelling."""
    text = text[:_LONGEST].casefold()
    folded = [spelling.casefold() for spelling, _ in spellings]
    order = _by_distance(folded, text)
    if not order:
        close = difflib.get_close_matches(text, folded, _SPELLINGS_PER_MOVE * most, _LEAST_LIKENESS)
        order = [folded.index(spelling) for spelling in close]
    chosen: dict[Actions, str] = {}
    for index in order:
        spelling, move = spellings[index]
        chosen.setdefault(move, spelling)
    return list(chosen.values())[:most]


def _by_distance(spellings: list[str], text: str) -> list[int]:
    """The indices of the spellings that have the form of `text`, nearest first."""
    typed = _tokens(text)
    ranked = []
    for index, spelling in enumerate(spellings):
        distance = _distance(typed, _tokens(spelling))
        if distance is not None:
            ranked.append((distance, index))
    return [index for _, index in sorted(ranked)]


def _tokens(text: str) -> tuple[str, ...]:
    return tuple(_TOKEN.findall(text))


def _distance(typed: tuple[str, ...], legal: tuple[str, ...]) -> int | None:
    """The steps between two moves' coordinates, or None if they are not of one form."""
    if not typed or len(typed) != len(legal):
        return None
    steps = 0
    for one, other in zip(typed, legal, strict=True):
        if one[-1].isdecimal() and other[-1].isdecimal():
            steps += abs(int(one) - int(other))
        elif one.isalpha() and other.isalpha() and one[:-1] == other[:-1]:
            steps += abs(ord(one[-1]) - ord(other[-1]))
        else:
            return None
    return steps
