from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saferoutes.dispatch import ALGORITHMS, Scenario, Streets, read_trips, simulate
from saferoutes.dispatch.fleet import DRIFT_M, Fleet
from saferoutes.dispatch.points import apart_m, to_points
from support.taxis import degrees, street_grid, trip_rows, trips_of

scenarios = st.builds(
    Scenario,
    max_wait_s=st.floats(30, 1_500),
    batch_s=st.floats(10, 90),
    driver_ratio=st.floats(0, 2),
    patience_s=st.floats(1, 400),
    shift_s=st.floats(1, 3_000),
    seed=st.integers(0, 99),
)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=25)
@given(scenarios, st.integers(1, 40), st.sampled_from([0, 1_500]), st.sampled_from([0, 3_000]), st.booleans())
def test_no_rule_is_ever_broken(algorithm, scenario, count, span_s, side_m, on_streets):
    trips = trips_of(trip_rows(count, scenario.seed, span_s, side_m))
    outcome = simulate(trips, algorithm, scenario, Streets(*street_grid()) if on_streets else None)
    rides = outcome.assignments.merge(outcome.drivers)
    free_s = rides.groupby("driver_id").dropped_off_s.shift().fillna(rides.appeared_s)
    assert rides.customer_id.is_unique
    assert (np.diff(rides[["requested_s", "assigned_s", "picked_up_s", "dropped_off_s"]]) >= 0).all()
    assert (rides.assigned_s >= free_s).all(), "a driver is in two rides"
    assert np.allclose(rides.assigned_s - free_s, rides.idle_s)
    assert (rides.assigned_s <= rides.requested_s + scenario.patience_s).all()
    assert (rides.assigned_s <= rides.appeared_s + scenario.shift_s).all()
    assert algorithm == "lipg" or (rides.picked_up_s - rides.requested_s <= scenario.max_wait_s + 1e-6).all()
    assert len(outcome.drivers) == round(count * scenario.driver_ratio)
    assert outcome.drivers.rides.sum() == len(rides)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_future_does_not_change_the_past(algorithm):
    rows = trip_rows(120)
    whole, start = (simulate(trips_of(part), algorithm).assignments for part in (rows, rows[:80]))
    cut_s = trips_of(rows).table.requested_s[77]
    assert (whole.assigned_s < cut_s).sum() > 20
    pd.testing.assert_frame_equal(whole[whole.assigned_s < cut_s], start[start.assigned_s < cut_s])


def test_a_seed_decides_everything():
    trips = trips_of(trip_rows(80))
    one, again, other = (simulate(trips, scenario=Scenario(seed=seed)).assignments for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)


def test_one_driver_returns_for_a_request_that_was_carried_over():
    # Everyone is at one spot, so a ride takes the least time, 60 s.
    trips = trips_of(trip_rows(4, span_s=0, side_m=0))
    outcome = simulate(trips, "greedy", Scenario(driver_ratio=0.25, patience_s=130))
    assert outcome.assignments.assigned_s.tolist() == [10, 70, 130]
    assert outcome.measures()["objective"] == pytest.approx(3 - 0.33 * (10 + 130 + 1))


def test_drivers_without_a_ride_are_counted():
    trips, scenario = trips_of(trip_rows(2, span_s=0, side_m=0)), Scenario(driver_ratio=2.5)
    for shift_s, stranded, idle_s in ((100, 3, 100), (900, 0, 300)):
        found = simulate(trips, "greedy", replace(scenario, shift_s=shift_s)).measures()
        assert (found["unused_drivers"], found["stranded_drivers"]) == (3, stranded)
        assert found["median_unused_idle_s"] == idle_s


def test_with_no_drivers_nothing_is_made_up(tmp_path):
    outcome = simulate(trips_of(trip_rows(5)), scenario=Scenario(driver_ratio=0))
    outcome.write(tmp_path)
    assert pd.read_parquet(tmp_path / "assignments.parquet").empty
    assert [outcome.summary()[name] for name in ("served", "objective", "max_wait_s")] == [0, 0, None]


def test_drivers_follow_demand_and_start_at_earlier_dropoffs():
    requested_s = np.r_[np.linspace(0, 100, 90), np.linspace(200, 5_000, 10)]
    dropoffs = to_points(*degrees(0, np.arange(100) * 50))
    fleet = Fleet(requested_s, dropoffs, Scenario(driver_ratio=0.5))
    trip = np.array([np.flatnonzero((dropoffs == point).all(axis=1))[0] for point in fleet.points])
    assert (fleet.appeared_s < 200).sum() == 45
    assert (requested_s[trip] <= fleet.appeared_s).all()


def test_only_idle_drivers_drift():
    start, demand = to_points(*degrees(0, [0, 0])), to_points(*degrees(0, [5_000]))
    fleet = Fleet(np.zeros(2), start, Scenario(driver_ratio=1))
    fleet.send(np.array([1]), start[1:], np.array([500.0]))
    fleet.drift(1, demand)
    assert apart_m(fleet.points, demand) == pytest.approx([5_000 - DRIFT_M, 5_000])


def test_a_gap_of_years_is_skipped():
    rows = trip_rows(20, side_m=500)
    rows.loc[10:, "pickup_time"] += pd.Timedelta(days=3_650)
    assert simulate(trips_of(rows), scenario=Scenario(driver_ratio=2)).assignments.assigned_s.max() > 3e8


@pytest.mark.parametrize("ratio", [0.3, 0.9])
def test_balanced_beats_stable_on_real_trips_without_stranding_drivers(shared_data, ratio):
    trips = read_trips(shared_data / "nyc" / "trips_2013-03-01.csv")
    ours, theirs = (
        simulate(trips, name, Scenario(driver_ratio=ratio)).measures() for name in ("balanced", "stable")
    )
    assert ours["objective"] > theirs["objective"]
    assert ours["unused_drivers"] <= theirs["unused_drivers"]
    assert ours["p95_unused_idle_s"] <= theirs["p95_unused_idle_s"]
