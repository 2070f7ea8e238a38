import numpy as np
import pandas as pd
import pytest

from saferoutes.core.errors import InputError, RunError
from saferoutes.dispatch import Streets, read_trips
from saferoutes.dispatch.points import to_points
from support.taxis import degrees, street_grid, trip_rows


def at(*places):
    return to_points(*degrees(*np.transpose(places)))


def drive_s(streets, start, end):
    seconds = streets.drive_s(at(start), at(end))[0]
    assert streets.pickup_s(at(end), at(start), 1e6)[0, 0] == pytest.approx(seconds)
    return round(seconds)


def test_a_drive_follows_the_blocks_and_pays_for_reaching_them():
    streets = Streets(*street_grid(), speed_kmh=3.6)
    assert drive_s(streets, (0, 0), (1_500, 2_000)) == 3_500
    assert drive_s(streets, (0, -100), (0, 540)) == 640


def test_one_way_closed_and_parallel_streets():
    nodes, edges = street_grid()
    edges = edges.assign(can_drive=(edges.u != 0) | (edges.v != 1), speed_kmh=36.0)
    quick = pd.DataFrame([{"u": 1, "v": 0, "length_m": 500, "can_drive": True, "speed_kmh": 90}])
    streets = Streets(nodes, pd.concat([edges, quick], ignore_index=True))
    assert drive_s(streets, (0, 0), (500, 0)) == 150
    assert drive_s(streets, (500, 0), (0, 0)) == 20


def test_a_dead_end_traps_nobody():
    nodes, edges = street_grid()
    assert drive_s(Streets(nodes, edges[edges.u != 0], 3.6), (0, 0), (1_000, 1_000)) == 2_000


def test_forgetting_searches_changes_no_time(monkeypatch):
    points = at(*np.random.default_rng(0).uniform(0, 3_000, (30, 2)))
    expected = Streets(*street_grid()).pickup_s(points, points, 400)
    monkeypatch.setattr("saferoutes.dispatch.streets.KEPT_JUNCTIONS", 20)
    assert np.array_equal(Streets(*street_grid()).pickup_s(points, points, 400), expected)
    assert 0.1 < np.isinf(expected).mean() < 0.9


def test_trips_off_the_map_are_rejected(tmp_path):
    rows = trip_rows(5)
    rows.loc[0, "dropoff_lat"] = 40.75
    rows.to_csv(tmp_path / "trips.csv")
    trips = read_trips(tmp_path / "trips.csv", travel=Streets(*street_grid()))
    assert trips.summary()["reasons"] == {"far from any street": 1}


def test_plain_tables_lose_only_their_bad_rows(tmp_path, capsys):
    nodes, edges = street_grid()
    nodes.rename(columns={"node_id": "osmid", "lat": "y", "lon": "x"}).to_parquet(tmp_path / "nodes.parquet")
    edges["can_drive"] = (edges.u != 0) | (edges.v != 1)
    edges.loc[5, "v"] = 999
    edges.to_csv(tmp_path / "edges.csv", index=False)
    assert drive_s(Streets.load(tmp_path, 3.6), (0, 0), (500, 0)) == 1_500
    assert "1 of its rows left out, the first being row 7" in capsys.readouterr().err


def test_a_run_is_read_unless_it_is_newer(tmp_path):
    nodes, edges = street_grid()
    nodes.to_parquet(tmp_path / "nodes.parquet")
    edges.assign(can_drive=True, speed_kmh=18.0).to_parquet(tmp_path / "edges.parquet")
    (tmp_path / "manifest.json").write_text('{"format_version": 1}')
    assert drive_s(Streets.load(tmp_path), (0, 0), (500, 500)) == 200
    (tmp_path / "manifest.json").write_text('{"format_version": 99}')
    with pytest.raises(RunError, match="Upgrade"):
        Streets.load(tmp_path)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda nodes, edges: (nodes, edges.drop(columns="length_m")), "no column length_m"),
        (lambda nodes, edges: (nodes, edges[:0]), "no edges"),
        (lambda nodes, edges: (nodes[1:], edges), "Node 0 starts an edge but"),
        (lambda nodes, edges: (pd.concat([nodes, nodes]), edges), "listed twice"),
        (lambda nodes, edges: (nodes, edges.assign(length_m=np.nan)), "usable length"),
        (lambda nodes, edges: (nodes, edges[edges.u < edges.v]), "both ways"),
        (lambda nodes, edges: (nodes, edges.assign(can_drive=False)), "both ways"),
    ],
)
def test_unsound_streets_are_explained(spoil, words):
    with pytest.raises(InputError, match=words):
        Streets(*spoil(*street_grid()))
