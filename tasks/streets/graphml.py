"""Reading a graph that osmnx saved: each edge becomes a short way."""

import ast
import itertools
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.decoding import read_text
from ...core.files import digest
from .elements import FIRST_MADE_UP_ID, Elements, Node, Tags, Way


def read_graphml(path: Path) -> Elements:
    import networkx as nx
    from pyproj import Transformer

    graph = nx.parse_graphml(read_text(path), node_type=int, force_multigraph=True)
    to_degrees = Transformer.from_crs(graph.graph.get("crs", "epsg:4326"), 4326, always_xy=True).transform
    places = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes(data=True)}
    found = Elements(ways_are_pieces=True)
    for node, data in graph.nodes(data=True):
        if "highway" in data:
            found.nodes.append(Node(node, {"highway": _first(data["highway"])}, *to_degrees(*places[node])))
    seen = set()
    for u, v, data in graph.edges(data=True):
        shape = shapely.from_wkt(data["geometry"]).coords if "geometry" in data else (places[u], places[v])
        points, tags = [to_degrees(*point[:2]) for point in shape], _tags(data)
        # A two-way street is saved once each way.
        if tags["oneway"] == "no" and (v, points[::-1]) < (u, points):
            u, v, points = v, u, points[::-1]
        if (piece := (u, v, tuple(points))) not in seen:
            seen.add(piece)
            bends = itertools.count(FIRST_MADE_UP_ID - int(digest(piece)[:14], 16), -1)
            refs = [u, *itertools.islice(bends, len(points) - 2), v]
            found.ways.append(Way(int(_first(data.get("osmid", 0))), tags, refs, np.array(points)))
    return found


def _tags(data: dict[str, Any]) -> Tags:
    tags = {key: _first(value) for key, value in data.items() if key != "geometry" and str(value) != "nan"}
    # osmnx has already turned `oneway=-1` round.
    return tags | {"oneway": "yes" if tags.get("oneway") in ("True", "yes") else "no"}


def _first(value: Any) -> str:
    """An edge merged from several ways holds a list, written as text and in no fixed order."""
    text = str(value)
    return min(map(str, ast.literal_eval(text))) if re.fullmatch(r"\[['\"\d].*, .*\]", text) else text
