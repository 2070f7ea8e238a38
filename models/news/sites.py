"""Joins the names of a sentence that describe one site: "Vani Vihar in west Delhi's Uttam Nagar"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..places import Mention
from .territory import Territory

OWNS = r" ?['\u2019]s? "
AREA = r"(?: (?:area|locality|village|colony|neighbou?rhood|district|town|region|market|campus))"
_NAME = r"[A-Z][\w.]*(?:[ -](?:[A-Z][\w.]*|\d+\b)){0,3}(?<!\.)"
_NOT_NAMES = re.compile(
    r"(?i)(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|january|february|march|april|may|june|july|august"
    r"|september|october|november|december|[a-z][- ]block|block[- ][a-z]|.*\b(?:police|cell|branch|wing|bureau"
    r"|commission|corporation|government|authority|board|department|party|force|act|high court|supreme court"
    r"|bank|metro|sabha))"
)


class Name(NamedTuple):
    start: int
    end: int
    text: str
    # Whether the gazetteer has it.
    is_known: bool


@dataclass(frozen=True)
class Site:
    """`names` runs from the most specific to the widest. `before` and `after` are the rest of the sentence."""

    names: list[Name]
    before: str
    after: str
    # Whether the sentence says that it lies in the city, or in a place outside it.
    is_inside: bool
    is_outside: bool


def sites(sentence: str, mentions: Sequence[Mention], territory: Territory) -> Iterator[Site]:
    owner = re.compile(rf"(?<!\w)(?:the )?{territory.whole}{OWNS}$")
    container = re.compile(rf"{AREA}?(?:,| in| of) (?:the )?{territory.whole}(?![\w'\u2019])")
    for run in _runs(sentence, _names(sentence, mentions, territory), territory):
        before, after = sentence[: run[0].start], sentence[run[-1].end :]
        owned = owner.search(before[-60:])
        within = sentence[run[0].start : run[-1].end]
        is_inside = bool(owned or container.match(after) or re.search(territory.whole + OWNS, within))
        # "Near Noida" is still in the city.
        is_outside = any(
            territory.is_outside(name.text)
            and (name is run[0] or not sentence.endswith("near ", 0, name.start))
            for name in run
        )
        before = before.removesuffix(owned[0]) if owned else before
        yield Site(_specific_first(sentence, run), before, after, is_inside, is_outside and not is_inside)


def _names(sentence: str, mentions: Sequence[Mention], territory: Territory) -> list[Name]:
    """The finder's names, then those that only news wording or the list of outside places marks."""
    worded = re.compile(
        rf"\b{territory.whole}{OWNS}(?:posh |upscale |busy )?({_NAME})"
        rf"|\b(?:in|at|near) (?:the )?({_NAME})(?= (?:area|locality|village)\b| (?:in|of) {territory.whole}\b)"
    )
    spans = [(mention.start, mention.end, mention.is_known) for mention in mentions]
    spans += [(*found.span(found.lastindex or 0), False) for found in worded.finditer(sentence)]
    spans += [(*found.span(), False) for found in territory.outside_name.finditer(sentence)]
    names: list[Name] = []
    for start, end, is_known in spans:
        if owner := re.match(territory.whole + OWNS, sentence[start:end]):
            start += owner.end()
        text = re.sub(
            rf"(?: area| locality| village|['\u2019]s?| {territory.own_name.pattern})$",
            "",
            sentence[start:end],
        )
        end = start + len(text)
        is_new = not any(start < name.end and name.start < end for name in names)
        if text and is_new and not territory.is_whole(text) and not _NOT_NAMES.fullmatch(text):
            names.append(Name(start, end, text, is_known))
    return sorted(names)


def _runs(sentence: str, names: Sequence[Name], territory: Territory) -> list[list[Name]]:
    joint = re.compile(
        rf"{OWNS}|{AREA}?(?:,|,? (?:in|of|near|at|on|under|opposite|behind)) (?:the )?(?:{territory.whole}{OWNS})?"
    )
    runs = [[name] for name in names[:1]]
    for previous, name in pairwise(names):
        if joint.fullmatch(sentence, previous.end, name.start):
            runs[-1].append(name)
        else:
            runs.append([name])
    return runs


def _specific_first(sentence: str, run: Sequence[Name]) -> list[Name]:
    """ "A in B" narrows to A, but "A's B" to B."""
    ordered, owner_at = [run[0]], 0
    for previous, name in pairwise(run):
        if not re.fullmatch(OWNS, sentence[previous.end : name.start]):
            owner_at = len(ordered)
        ordered.insert(owner_at, name)
    return ordered
