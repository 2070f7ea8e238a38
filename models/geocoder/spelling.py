"""Turns text into words, and words into keys that ignore case, spacing, script and common respellings."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA, Levenshtein

from . import vocabulary
from .devanagari import is_devanagari, romanise, without_nukta

_TOKEN = re.compile(
    r"[\u0900-\u0963]+|\d+(?:st|nd|rd|th)?\b|\d+"
    r"|(?:[a-z]\.)+[a-z]\b(?![ -]?(?:block|blk|pocket|pkt))"  # I.T.O.
    r"|[^\W\d_\u0900-\u097f]+(?:['\u2019]s\b)?",
    re.IGNORECASE,
)
_SOUNDS = {
    "ee": "i", "oo": "u", "ou": "o", "au": "o", "ow": "o", "ai": "e", "ei": "e", "ay": "e", "ph": "f",
    "chh": "C", "ch": "C", "ck": "k", "c": "k", "q": "k", "x": "ks", "w": "v", "z": "j", "y": "i",
}  # fmt: skip
_SOUND = re.compile("|".join(_SOUNDS))
_SILENT = re.compile(r"(?<=[^aeiou])h|(?<=.)h$")
_DOUBLED = re.compile(r"(\D)\1+")
_JOINED_ENDING = re.compile(r"(pur[ia]?|nagar|vihar|ganj|abad)$")
_VOWELS = "aeiou"
_NO_MARKS = str.maketrans("", "", ".'\u2019")
_NO_VOWELS = str.maketrans("", "", _VOWELS)
# Sounds that Latin spellings of Indian names confuse: Vasant and Basant, Munirka and Munirca.
_ALIKE = {frozenset(pair) for pair in ("bv", "dr", "mn", "ks", "Ck", "gj")}
_PART_SEPARATOR = "|"
DROPPED_CONSONANT = 0.75


class Word(NamedTuple):
    """A word in its standard form, and where it stands in the text."""

    text: str
    sound: str
    start: int
    end: int
    # A sector, block or the like, which may stand on either side of the name it belongs to.
    is_part: bool
    # It could stand in any name: "road", "market", "near".
    is_generic: bool
    # A name stays in its neighbourhood with or without it: "flyover", "extension".
    is_descriptor: bool


def split_words(text: str, start: int = 0, end: int | None = None) -> list[Word]:
    """The words of `text`, with "Sec-21", "B Block" and "police station" each as one."""
    words: list[Word] = []
    for token in _TOKEN.finditer(text, start, len(text) if end is None else end):
        standard, begins = _standard(token[0]), token.start()
        if words and (compound := _compound(words[-1].text, standard)):
            standard, begins = compound, words.pop().start
        words.append(Word(standard, _sound(standard), begins, token.end(), *_roles(standard)))
    return words


def key_of(words: Sequence[Word]) -> str:
    """One key for "Sector 3, R.K. Puram" and "RK PURAM SEC-3"."""
    key, parts = "", []
    for word in words:
        if word.is_part:
            parts.append(word.text)
        else:
            key += word.sound[1:] if key and key[-1] == word.sound[:1] else word.sound
    return _PART_SEPARATOR.join([key, *sorted(parts)]) if parts else key


def split_key(key: str) -> tuple[str, str]:
    """The name in a key, and the rest: its sector, block and so on."""
    name, separator, parts = key.partition(_PART_SEPARATOR)
    return name, separator + parts


def skeleton(key: str) -> str:
    """A key without its vowels, which most respellings of a name share."""
    return key.translate(_NO_VOWELS)


def tolerance(words: Sequence[Word]) -> float:
    """The `respelling_cost` that a name can bear and stay itself: Ram Nagar is not Raj Nagar."""
    letters = sum(len(_JOINED_ENDING.sub("", word.sound)) for word in words if not word.is_generic)
    return 0.0 if letters < 4 else min(0.125 * letters, 1.6)


def respelling_cost(one: str, other: str) -> float:
    """An edit distance in which a vowel or two swapped letters cost less than a consonant."""
    if OSA.distance(one, other) == 1 and sorted(one) == sorted(other):
        return 0.4 if one[0] == other[0] else 1.0
    cost = 0.0
    for step in Levenshtein.editops(one, other):
        edit, here, there = step.tag, step.src_pos, step.dest_pos
        letters = (one[here] if edit != "insert" else "") + (other[there] if edit != "delete" else "")
        if not letters.strip(_VOWELS):
            # Sultanpur and Sultanpuri lie 25 km apart.
            at_edge = here == 0 or here + (edit != "insert") == len(one)
            cost += 0.8 if at_edge else 0.35
        elif frozenset(letters) in _ALIKE:
            cost += 0.5
        else:
            cost += (1.2 if edit == "replace" else DROPPED_CONSONANT) + 0.5 * (here == 0)
    return cost


@lru_cache(maxsize=65_536)
def _standard(token: str) -> str:
    word = token.casefold().translate(_NO_MARKS)
    if word[0].isdecimal():
        return "".join(str(int(digit)) for digit in word if digit.isdecimal()).lstrip("0") or "0"
    if not word.isascii():
        word = without_nukta(word)
        if is_devanagari(word):
            word = vocabulary.STANDARD_WORDS.get(word) or romanise(word)
        word = "".join(letter for letter in word if not unicodedata.combining(letter))
    return vocabulary.STANDARD_WORDS.get(word) or vocabulary.ROMAN_NUMERALS.get(word, word)


def _compound(first: str, second: str) -> str | None:
    if first in vocabulary.DIVISIONS and (second.isdecimal() or len(second) == 1):
        # Mayur Vihar Phase 1 is also Mayur Vihar 1.
        return second if first in ("phase", "number") else f"{first} {second}"
    if second in ("block", "pocket") and 0 < len(first) <= 2 and first not in vocabulary.LINKS:
        return f"{second} {first}"
    return vocabulary.COMPOUNDS.get((first, second))


@lru_cache(maxsize=65_536)
def _roles(word: str) -> tuple[bool, bool, bool]:
    is_part = " " in word or word.isdecimal() or word in vocabulary.FLOATING
    return is_part, is_part or word in vocabulary.GENERIC, is_part or word in vocabulary.DESCRIPTORS


@lru_cache(maxsize=65_536)
def _sound(word: str) -> str:
    if len(word) <= 4 and word.isascii() and not set(word) & set("aeiouy"):
        return _DOUBLED.sub(r"\1", word)  # Initials are spelt, not spoken: CG Road is not KG Marg.
    folded = _SOUND.sub(lambda match: _SOUNDS[match[0]], word)
    return _DOUBLED.sub(r"\1", _SILENT.sub("", folded))
