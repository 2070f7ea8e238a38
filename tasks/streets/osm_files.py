"""Reading PBF and OSM XML, through libosmium."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import osmium
from osmium import filter as only

from .elements import KEYS, Elements, Node, Relation, Way, is_area_relation

UNITS_PER_DEGREE = 1e7
UNKNOWN = 2**31 - 1  # libosmium's mark for a coordinate that it does not have


def read_osm(file: Any) -> Elements:
    """`file` is an `osmium.io.File` or `FileBuffer`."""
    found = Elements()
    members: list[list[int]] = []
    for element in osmium.FileProcessor(file).with_locations().with_filter(only.KeyFilter(*KEYS)):
        tags = dict(iter(element.tags))
        if isinstance(element, osmium.osm.Way):
            found.ways.append(_way(element, tags))
        elif isinstance(element, osmium.osm.Node) and element.location.valid():
            found.nodes.append(Node(element.id, tags, element.location.lon, element.location.lat))
        elif isinstance(element, osmium.osm.Relation) and is_area_relation(tags):
            found.relations.append(Relation(element.id, tags, []))
            members.append([member.ref for member in element.members if member.type == "w"])
    outlines = _ways_by_id(file, {ref for refs in members for ref in refs if ref > 0})
    _locate_the_rest(file, [*found.ways, *outlines.values()])
    for relation, refs in zip(found.relations, members, strict=True):
        relation.outlines.extend(outlines[ref].lon_lat for ref in refs if ref in outlines)
    return found


def _way(way: Any, tags: dict[str, str]) -> Way:
    nodes = list(way.nodes)
    units = np.array([(node.location.x, node.location.y) for node in nodes], float).reshape(-1, 2)
    lon_lat = np.where(units == UNKNOWN, np.nan, units / UNITS_PER_DEGREE)
    return Way(way.id, tags, [node.ref for node in nodes], lon_lat)


def _ways_by_id(file: Any, ids: set[int]) -> dict[int, Way]:
    if not ids:
        return {}
    ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    ways = ways.with_filter(only.EntityFilter(osmium.osm.WAY)).with_filter(only.IdFilter(ids))
    return {way.id: _way(way, {}) for way in ways}


def _locate_the_rest(file: Any, ways: Iterable[Way]) -> None:
    """libosmium misses nodes that follow their ways (Overpass), have negative ids (JOSM) or are inline."""
    unplaced = [way for way in ways if np.isnan(way.lon_lat.sum())]
    if not unplaced:
        return
    wanted = {ref for way in unplaced for ref in way.refs}
    positions = {}
    for element in osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY):
        inline = element.nodes if isinstance(element, osmium.osm.Way) else [element]
        node: Any
        for node in inline:
            ref = node.id if node is element else node.ref
            if ref in wanted and node.location.valid():
                positions[ref] = (node.location.lon, node.location.lat)
    for way in unplaced:
        way.lon_lat[:] = [positions.get(ref, (np.nan, np.nan)) for ref in way.refs]
