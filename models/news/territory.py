"""Whether a name, a dateline or a link belongs to the city."""

import re
from collections.abc import Sequence

from ..geocoder import Geocoder

_COMPASS = r"(?:(?:north|south|east|west|central|outer|old|new)(?:ern)?[- ]?){1,2}"
_CITY_DESK = re.compile(r"/(?:city|cities)/([a-z-]{3,30})/", re.IGNORECASE)
# "NEW DELHI: ", "Patna, May 3 (PTI) ", "New Delhi [India], May 3 (ANI): "
_DATELINE = re.compile(
    r"\W{0,3}([A-Z][A-Za-z]+(?:[ /-][A-Z][A-Za-z]+){0,2})"
    r"(?: ?[\[(][A-Za-z ]{3,20}[\])]){0,2}(?:,? [A-Z][a-z]+\.? \d\d?(?:, \d{4})?)?"
    r"(?: ?\([A-Za-z]+\):?|\s?:)\s*"
)


def split_dateline(text: str) -> tuple[str, str]:
    """The name that a headline or story is filed under, if any, and the rest of it."""
    found = _DATELINE.match(text)
    return (found[1], text[found.end() :]) if found else ("", text)


class Territory:
    """`names` are the city's own; `outside` are places known to lie outside it."""

    def __init__(self, geocoder: Geocoder, names: Sequence[str], outside: Sequence[str]) -> None:
        self.geocoder = geocoder
        own = _any_of(names)
        self.own_name = re.compile(rf"(?i:\b(?:{_COMPASS})?{own}\b)")
        # The city as an owner or a whole: "south Delhi's", "the national capital", "north district".
        self.whole = (
            rf"(?i:(?:{_COMPASS})?(?:{own}(?:[- ]NCR)?|(?:national )?capital|city)|{_COMPASS}(?: ?district)?)"
        )
        self.outside_name = re.compile(rf"\b{_any_of([*outside, *map(str.upper, outside)])}\b")
        self._outside = {name.casefold() for name in outside}

    def is_whole(self, name: str) -> bool:
        """Whether `name` is the city or a compass district of it."""
        return bool(re.fullmatch(self.whole, name)) or self.geocoder.is_city(name)

    def is_outside(self, name: str) -> bool:
        """Whether `name` is a listed place or a quarter of one. "Mathura Road" is neither."""
        plain = re.sub(rf"^{_COMPASS}| (?:district|city|sector.*)$", "", name.casefold())
        return name.casefold() in self._outside or plain in self._outside

    def is_other_desk(self, url: str) -> bool:
        """Whether the link files the story under another city, as in /city/patna/."""
        desk = _CITY_DESK.search(url)
        return desk is not None and not self.own_name.search(desk[1].replace("-", " "))


def _any_of(names: Sequence[str]) -> str:
    longest_first = sorted(filter(None, set(names)), key=lambda name: (-len(name), name))
    return f"(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})"
