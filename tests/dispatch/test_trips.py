import geopandas as gpd
import pandas as pd
import pytest
import shapely

from saferoutes.core.errors import InputError
from saferoutes.core.tables import Conventions
from saferoutes.dispatch import read_trips
from saferoutes.dispatch.trips import POSITIONS
from support.taxis import trip_rows, trips_of

LAYOUTS = [
    "Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Start_Lat,Start_Lon,End_Lat,End_Lon",
    " pickup_datetime, dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude",
    "tpep_pickup_datetime,tpep_dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude",
    "lpep_pickup_datetime,Lpep_dropoff_datetime,Pickup_latitude,Pickup_longitude,Dropoff_latitude,Dropoff_longitude",
    "Requested at,Notes,Origin lat,Origin lng,Destination lat,Destination lng",
]
SAVERS = {
    "semicolons.csv": lambda rows, path: rows.to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "american.csv": lambda rows, path: rows.to_csv(path, index=False, date_format="%m/%d/%Y %I:%M:%S %p"),
    "trips.csv.gz": lambda rows, path: rows.to_csv(path),
    "trips.xlsx": lambda rows, path: rows.to_excel(path, index=False),
    "trips.parquet": lambda rows, path: rows[::-1].to_parquet(path),
    "trips.jsonl": lambda rows, path: rows.to_json(path, orient="records", lines=True, date_format="iso"),
}


def saved(rows, folder):
    rows.to_csv(folder / "trips.csv", index=False)
    return folder / "trips.csv"


def assert_holds(path, rows):
    columns = ["requested_s", *POSITIONS]
    pd.testing.assert_frame_equal(read_trips(path).table[columns], trips_of(rows).table[columns], rtol=1e-9)


@pytest.mark.parametrize("headers", LAYOUTS)
def test_every_layout_is_recognised(tmp_path, headers):
    rows = trip_rows(5)
    assert_holds(saved(rows.set_axis(headers.split(","), axis=1), tmp_path), rows)


@pytest.mark.parametrize("name", SAVERS)
def test_files_as_people_save_them(tmp_path, name):
    rows = trip_rows(5)
    SAVERS[name](rows, tmp_path / name)
    assert_holds(tmp_path / name, rows)


def test_the_order_of_dates_is_asked_for_only_where_it_matters(tmp_path):
    path = tmp_path / "trips.csv"
    trip_rows(9, span_s=3 * 86_400).to_csv(path, index=False, date_format="%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"day or the month first.*--city"):
        read_trips(path)
    assert read_trips(path, conventions=Conventions(day_first=True)).table.requested_s.max() < 3 * 86_400


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"pickup_lat": 0, "pickup_lon": 0}, "position is 0,0"),
        ({"dropoff_lat": 0, "dropoff_lon": 0}, "position is 0,0"),
        ({"dropoff_lon": None}, "position is empty"),
        ({"dropoff_lat": 404.2}, "dropoff_lat is beyond 90 degrees"),
        ({"pickup_lat": -74, "pickup_lon": 40.7}, "far from the other trips"),
        ({"pickup_time": "soon"}, "pickup_time is not a date"),
        ({"dropoff_time": "2024-03-01 07:00"}, "does not end after it starts"),
        ({"dropoff_time": "2024-03-02 08:00"}, "lasts over 12 hours"),
        ({"dropoff_lat": 41.5}, "faster than 200 km/h"),
        (
            {"pickup_time": "2088-01-01 08:00", "dropoff_time": "2088-01-01 08:20"},
            "dated far from the other trips",
        ),
    ],
)
def test_a_bad_row_is_rejected_and_counted(tmp_path, change, reason):
    rows = trip_rows(9).astype(object)
    rows.loc[3, list(change)] = list(change.values())
    trips = read_trips(saved(rows, tmp_path))
    assert trips.rejected[["row", "reason"]].to_numpy().tolist() == [[5, reason]]
    assert trips.table.customer_id.tolist() == [2, 3, 4, 6, 7, 8, 9, 10]
    assert trips.summary()["read"] == 9


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rows: rows[:0], "holds no trips"),
        (lambda rows: rows.drop(columns="pickup_time"), "no column for pickup_time"),
        (lambda rows: rows.drop(columns="dropoff_lon"), "no values for dropoff_lon"),
        (lambda rows: rows.assign(pickup_lat=0, pickup_lon=0), r"no usable trip \(position is 0,0: 4\)"),
        (lambda rows: rows.assign(pickup_time="?"), "no usable trip"),
        (lambda rows: rows[["pickup_time"]].assign(PULocationID=1, DOLocationID=2), "Give --zones"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(tmp_path, spoil, words):
    with pytest.raises(InputError, match=words):
        read_trips(saved(spoil(trip_rows(4)), tmp_path))


@pytest.mark.parametrize("name", ["taxi_zone_centres.csv", "taxi_zones.shp"])
def test_zones_are_found_beside_the_trips(tmp_path, name):
    zones = pd.DataFrame({"LocationID": [4, 7], "zone": ["a", "b"], "lat": [40.70, 40.75], "lon": -74.0})
    if name.endswith(".csv"):
        zones.to_csv(tmp_path / name, index=False)
    else:
        shapes = shapely.buffer(shapely.points(zones.lon, zones.lat), 0.01)
        gpd.GeoDataFrame(zones[["LocationID"]], geometry=shapes, crs=4326).to_crs(2263).to_file(
            tmp_path / name
        )
    (tmp_path / "taxi_zone_a_lookup.csv").write_text("LocationID,Zone\n4,a\n")
    rows = trip_rows(4)[["pickup_time"]].assign(PULocationID=[4, 7, 264, None], DOLocationID=7)
    trips = read_trips(saved(rows, tmp_path))
    assert trips.table.pickup_lat.tolist() == pytest.approx([40.70, 40.75])
    assert trips.summary()["reasons"] == {"unknown zone": 2}


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("trips_2013-03-01.csv", 12_615),
        ("yellow_tripdata_2016-03_head.csv", 2_013),
        ("yellow_tripdata_sample.parquet", 5_000),
    ],
)
def test_real_files(shared_data, name, read):
    summary = read_trips(shared_data / "nyc" / name).summary()
    assert summary["read"] == read
    assert 0 < summary["rejected"] < 0.03 * read
