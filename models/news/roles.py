"""The part that a site plays in its sentence: the scene, a home, a hospital, a court, the arrest."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from .sites import AREA, Site

Role = Literal["scene", "setting", "passing", "home", "hospital", "court", "station", "arrest", "journey"]
_LEFT_CHARACTERS = 300


@cache
def _words() -> dict[str, str]:
    tables = tomllib.loads(Path(__file__).with_name("wording.toml").read_text(encoding="utf-8"))
    return {name: rf"\b(?:{'|'.join(words)})\b" for name, words in tables.items()}


def says(kind: str, text: str) -> bool:
    """Whether `text` holds wording of a kind listed in wording.toml."""
    return bool(re.search(_words()[kind], text.lower()))


def role_of(site: Site, crime_type: str) -> Role:
    before, after = site.before[-_LEFT_CHARACTERS:].lower(), site.after.lower()
    if re.match(rf"(?: [\w-]+)? {_words()['case_noun']}", after) and not _ends_with("preposition", before):
        return "scene"
    return _role_by_neighbours(site, before, after) or _role_by_event(before, after, crime_type)


def _role_by_neighbours(site: Site, before: str, after: str) -> Role | None:
    """What the name itself, or the words touching it, settle."""
    name = site.names[0].text.lower()
    with_next_words = name + " ".join(after.split(" ")[:3]).partition(",")[0]
    if re.search(rf"^{re.escape(name)} police\b|police station|\bthana\b", with_next_words):
        return "setting" if re.search(r"police station (?:area|limits)", name + after) else "station"
    if _ends_with("home_of", before) or re.match(rf"[- ]{_words()['dweller']}", after):
        return "home"
    if _ends_with("preposition", before):
        for role in ("hospital", "court"):
            if says(role, name) and _last_event(before) != "crime":
                return role
        return None
    if re.search(r"\bfrom (?:the |near )?$", before):
        return (
            "scene"
            if re.search(rf"{_words()['taking']}(?: \S+){{0,8}} from", before)
            and _last_event(before) == "crime"
            else "arrest"
            if _last_event(before) == "arrest"
            else "home"
        )
    if re.search(r"\b(?:to|towards?|for|via) (?:the )?$", before):
        return "journey"
    is_premises = re.match(rf"{AREA}? {_words()['premises']}", after)
    return None if site.is_inside or is_premises else "passing"


def _role_by_event(before: str, after: str, crime_type: str) -> Role:
    """A site belongs to the last thing that happened before it in the sentence."""
    event = _last_event(before)
    if event == "arrest":
        # Carrying contraband is a crime wherever the carrier is stopped.
        is_caught_in_the_act = crime_type == "other" and says("contraband", before + after)
        return "setting" if is_caught_in_the_act else "arrest"
    roles: dict[str | None, Role] = {
        "crime": "scene",
        "living": "home",
        "treatment": "hospital",
        "hearing": "court",
    }
    return roles.get(event, "scene" if says("crime", after) else "setting")


def _last_event(before: str) -> str | None:
    ends = [
        (found.end(), event)
        for event in ("crime", "arrest", "living", "treatment", "hearing")
        for found in re.finditer(_words()[event], before)
    ]
    return max(ends)[1] if ends else None


def _ends_with(kind: str, before: str) -> bool:
    return bool(
        re.search(rf"{_words()[kind]} (?:the |an? )?(?:posh |upscale |busy |crowded |nearby )?$", before)
    )
