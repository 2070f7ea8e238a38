"""Every place name that the city's inputs hold."""

import numpy as np
import pandas as pd
import shapely

from ...core.run_tables import PLACES
from ...core.workspace import Workspace
from ..sources.base import Context
from ..sources.named_points import centres
from ..sources.places import given_places
from ..sources.police import stations
from ..streets import Network, load_network
from ..streets.features import POLICE

STATIONS = ("railway=station", "railway=halt", "public_transport=station", "amenity=bus_station")
STOPS = ("highway=bus_stop", "public_transport=", "railway=tram_stop", "railway=subway_entrance")
# Too large to be the place of anything.
REGIONS = tuple(
    f"place={size}" for size in ("city", "state", "region", "province", "district", "county", "country")
)


def place_names(workspace: Workspace) -> pd.DataFrame:
    """One row for each mention of a name in `osm/`, `places/` or `police/`, following `PLACES`."""
    context = Context(workspace, pd.Timestamp.now("UTC"))
    lists = [given_places(context), stations(context).assign(kind="police")]
    parts = [rows[rows.reason.isna()] for rows in lists]
    if workspace.files("osm"):
        network = load_network(workspace)
        mapped = pd.concat([_roads(network), _features(network)]).explode("name")
        parts.append(mapped[context.outline.contains(mapped.lat, mapped.lon)])
    names = pd.concat([part[PLACES.names] for part in parts]).dropna()
    types = {"name": "str", "kind": "str", "lat": float, "lon": float, "extent_m": float}
    return names.astype(types).drop_duplicates().sort_values(PLACES.names, ignore_index=True)


def _roads(network: Network) -> pd.DataFrame:
    segments = network.segments.dropna(subset="name")
    streets = network.elements[network.elements.reason.isna() & network.elements.geometry.isna()]
    names = dict(zip(streets.osm_id, streets.names, strict=True))
    middle = shapely.line_interpolate_point(segments.geometry.to_numpy(), 0.5, normalized=True)
    ways = zip(segments.osm_way_id, segments["name"], strict=True)
    return pd.DataFrame(
        {
            "name": [sorted({name, *names[f"way/{way_id}"]}) for way_id, name in ways],
            "kind": "road",
            "lat": shapely.get_y(middle),
            "lon": shapely.get_x(middle),
            "extent_m": (segments.length_m.to_numpy() / 2).round(),
        }
    )


def _features(network: Network) -> pd.DataFrame:
    features = network.features[~network.features.tag.isin([POLICE, *REGIONS])]
    tag = features.tag.str
    kinds = {
        "locality": tag.startswith("place="),
        "area": tag.startswith(("landuse=", "boundary=")),
        "station": tag.startswith(STATIONS),
        "stop": tag.startswith(STOPS),
        "road": tag.startswith("highway=") & features.osm_id.str.startswith("way/"),
    }
    kind = np.select(list(kinds.values()), list(kinds), "landmark")
    return pd.DataFrame({"name": features.names, "kind": kind, **centres(features.geometry.to_numpy())})
