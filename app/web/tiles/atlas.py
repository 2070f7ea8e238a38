"""One run's map."""

from functools import lru_cache

import shapely

from ....core.run_tables import EDGES, PLACES
from ....core.runs import Run
from ....tasks.sources import osm
from .mercator import Tile
from .streets import COLUMNS, Streets
from .surroundings import Land, Places

MOST_ZOOM = 18
TILES_KEPT = 512


class Atlas:
    """It reads the run once, and threads may share it."""

    def __init__(self, run: Run) -> None:
        edges = EDGES.read(EDGES.path(run.folder), COLUMNS)
        features = osm.TABLE.read(osm.TABLE.path(run.folder), ("reason", "tag", "names", "geometry"))
        features = features[features.reason.isna()]
        self.bounds: list[float] = shapely.total_bounds(edges.geometry.to_numpy()).tolist()
        self.streets = Streets(edges)
        self._places = Places(PLACES.read(PLACES.path(run.folder)), features)
        self._land = Land(features)
        self.tile = lru_cache(maxsize=TILES_KEPT)(self._draw)

    def _draw(self, zoom: int, x: int, y: int) -> bytes:
        tile = Tile(zoom, x, y)
        layers = (self._land.layer, self.streets.layer, self.streets.names_layer, self._places.layer)
        return b"".join(layer(tile) for layer in layers)
