"""GraphML as `osmnx.load_graphml` reads it, written a row at a time so that a large city fits in memory."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd
import shapely

from .streets import ScoredStreets
from .tables import DEGREE_DECIMALS

_OSMNX_NAMES = {"length_m": "length", "osm_way_id": "osmid", "speed_kmh": "speed_kph"}


def write_graphml(streets: ScoredStreets, path: Path) -> None:
    about = streets.about | {"crs": "epsg:4326", "simplified": "True", "created_with": "saferoutes"}
    edges = _osmnx_edges(streets)
    nodes = streets.nodes.set_index("node_id").rename(columns={"lon": "x", "lat": "y"})[["x", "y"]]
    nodes["street_count"] = _street_counts(streets.edges)
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="utf-8"?>\n')
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for holder, names in (("graph", about), ("node", nodes), ("edge", edges)):
            file.writelines(_keys(holder, names))
        file.write(f'<graph edgedefault="directed">{_data(about.items())}\n')
        file.writelines(f'<node id="{node}">{data}</node>\n' for node, data in _rows(nodes))
        file.writelines(
            f'<edge source="{u}" target="{v}" id="{key}">{data}</edge>\n'
            for (u, v, key), data in _rows(edges)
        )
        file.write("</graph>\n</graphml>\n")


def _osmnx_edges(streets: ScoredStreets) -> pd.DataFrame:
    edges = streets.flat_edges
    ways_back = pd.MultiIndex.from_frame(edges[["v", "u", "osm_way_id"]])
    # osmnx evaluates text in brackets as a Python list, unless something follows them.
    texts = {
        name: edges[name].str.replace(r"^([\[{].*)$", r"\1 ", regex=True) for name in ("name", "landmark")
    }
    edges = edges.assign(
        key=edges.groupby(["u", "v"]).cumcount(),
        oneway=~pd.MultiIndex.from_frame(edges[["u", "v", "osm_way_id"]]).isin(ways_back),
        geometry=shapely.to_wkt(edges.geometry.to_numpy(), rounding_precision=DEGREE_DECIMALS),
        **texts,
    )
    return edges.rename(columns=_OSMNX_NAMES).set_index(["u", "v", "key"])


def _street_counts(edges: pd.DataFrame) -> pd.Series:
    """How many streets meet at each node, whichever ways they may be passed."""
    ends = edges[["u", "v"]]
    streets = edges[["osm_way_id", "length_m"]].assign(low=ends.min(axis=1), high=ends.max(axis=1))
    return streets.drop_duplicates()[["low", "high"]].stack().value_counts()


def _keys(holder: str, names: Iterable[str]) -> Iterator[str]:
    # osmnx fails on a value that is typed as anything but text.
    for name in names:
        yield f'<key id="{name}" for="{holder}" attr.name="{name}" attr.type="string"/>\n'


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, str]]:
    names = list(table.columns)
    for index, *values in table.astype(object).where(table.notna(), None).itertuples(name=None):
        yield index, _data(zip(names, values, strict=True))


def _data(values: Iterable[tuple[str, Any]]) -> str:
    return "".join(
        f'<data key="{name}">{escape(str(value))}</data>' for name, value in values if value is not None
    )
