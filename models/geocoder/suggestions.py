"""Names to offer someone who is typing, or who typed one that is unknown."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rapidfuzz import fuzz, process

from .agreement import ONE_PLACE_WITHIN_M
from .gazetteer import Gazetteer, Place, Site, distances_m, tidy, without_police_station
from .index import WHOLE, Hits
from .spelling import key_of, split_words

_MOST_NAMESAKES = 3


class Suggestions:
    """The gazetteer's names, one for each way of saying them, the best known first."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self._gazetteer = gazetteer
        self._numbers: dict[str, list[int]] = {}
        names = list(gazetteer.names)
        for number in np.argsort(-gazetteer.weights, kind="stable").tolist():
            key = gazetteer.index.keys[number]
            if gazetteer.kinds[number] == "police":
                names[number] = without_police_station(names[number])
                key = key_of(split_words(names[number]))
            self._numbers.setdefault(key, []).append(number)
        self._numbers.pop("", None)
        self._keys = sorted(
            self._numbers, key=lambda key: (-gazetteer.weights[self._numbers[key]].sum(), len(key), key)
        )
        self._names = [tidy(names[self._numbers[key][0]]) for key in self._keys]
        self._lowered = [f" {name.casefold()}" for name in self._names]
        self._places = lru_cache(maxsize=4096)(self._places_of)

    def starting_with(self, prefix: str, limit: int) -> list[Place]:
        typed = " " + " ".join(prefix.casefold().split())
        words = split_words(prefix)
        if not words or limit < 1:
            return []
        key = key_of(words)
        # A whole name or an alias comes first, then names that begin so, then names with such a word.
        hits = self._gazetteer.index.look_up(words)
        sites = self._gazetteer.sites(words, hits) if hits else []
        places = {site.place.name: site.place for site in sites[:1] if site.weight >= 3}
        begun = [i for i, name in enumerate(self._lowered) if name.startswith(typed)]
        begun += [i for i, other in enumerate(self._keys) if other.startswith(key)]
        begun += [i for i, name in enumerate(self._lowered) if typed in name]
        for position in dict.fromkeys(begun):
            if len(places) >= limit:
                break
            for place in self._places(position):
                places.setdefault(place.name, place)
        return list(places.values())[:limit]

    def spelt_like(self, name: str) -> list[str]:
        near = process.extract(
            key_of(split_words(name)), self._keys, scorer=fuzz.ratio, score_cutoff=80, limit=3
        )
        return [self._names[position] for _, _, position in near]

    def told_apart(self, name: str, sites: Sequence[Site]) -> list[Place]:
        """The places of one name, each labelled with a neighbour."""
        hits = self._gazetteer.index.look_up(split_words(name), typos=True)
        places = []
        for site in sites:
            neighbour = self._gazetteer.nearest_name(site.place, unlike=hits.fit_by_name if hits else {})
            label = f"{site.place.name}, near {neighbour}" if neighbour else site.place.name
            places.append(replace(site.place, name=label))
        return places

    def _places_of(self, position: int) -> list[Place]:
        name = self._names[position]
        hits = Hits(dict.fromkeys(self._numbers[self._keys[position]], WHOLE), 0.0)
        sites = self._gazetteer.sites(split_words(name), hits)[:_MOST_NAMESAKES]
        rivals = [
            site for site in sites[1:] if distances_m(site.points, sites[0].points).min() > ONE_PLACE_WITHIN_M
        ]
        sites = [sites[0], *rivals]
        return [sites[0].place] if len(sites) == 1 else self.told_apart(name, sites)
