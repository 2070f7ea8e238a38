"""Finding the wanted columns among a file's headers, however they are spelt."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

ValueType = Literal["text", "number", "count", "time", "latitude", "longitude"]


@dataclass(frozen=True)
class InputColumn:
    """A column that a reader wants. Spellings are tried in order, ignoring case, spaces and punctuation.

    A file without a `required` column is refused, and a row that leaves it empty gets a reason,
    unless it `may_be_empty`.
    """

    name: str
    type: ValueType = "text"
    spellings: tuple[str, ...] = ()
    required: bool = True
    may_be_empty: bool = False


LATITUDE = InputColumn(
    "lat", "latitude", ("latitude", "stop_lat", "lats", "lattitude", "gps_lat", "y", "अक्षांश")
)
LONGITUDE = InputColumn(
    "lon", "longitude", ("longitude", "lng", "long", "longs", "stop_lon", "gps_lon", "x", "देशांतर")
)


def plain(header: str) -> str:
    """A header as it is compared: "Stop Name " and "stop_name" are one, and "Lat (deg)" is "lat"."""
    header = unicodedata.normalize("NFKC", re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]\W*$", "", header))
    return "".join(letter for letter in header.casefold() if unicodedata.category(letter)[0] in "LMN")


def find_columns(
    headers: Sequence[str], columns: Sequence[InputColumn], mapping: Mapping[str, str]
) -> dict[str, int]:
    """The position of each wanted column that is there. `mapping` holds the user's own spellings."""
    exact = [header.strip().casefold() for header in headers]
    loose = [plain(header) for header in headers]
    found = {
        name: exact.index(header.strip().casefold())
        for name, header in mapping.items()
        if header.strip().casefold() in exact and any(column.name == name for column in columns)
    }
    for column in columns:
        spellings = filter(None, (mapping.get(column.name), column.name, *column.spellings))
        places = (loose.index(spelling) for spelling in map(plain, spellings) if spelling in loose)
        place = next((place for place in places if place not in found.values()), None)
        if place is not None:
            found.setdefault(column.name, place)
    return found
