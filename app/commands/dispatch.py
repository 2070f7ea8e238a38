"""Simulate taxi assignment on a file of trips.

Writes assignments.parquet, drivers.parquet, rejected.parquet and summary.json.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..batch_options import prepared_out

if TYPE_CHECKING:
    from ...dispatch import Scenario, Trips
    from ...dispatch.inputs import Inputs

EXAMPLE = "saferoutes dispatch trips.csv --algorithm balanced --driver-ratio 0.6 --out results"

# Flag, setting, type, placeholder and help. The defaults belong to the settings, which load NumPy.
SETTINGS = (
    ("--driver-ratio", "driver_ratio", float, "R", "new drivers for each request (default: 0.9)"),
    ("--max-wait", "max_wait_s", float, "S", "seconds from request to pick-up, at most (default: 700)"),
    ("--patience", "patience_s", float, "S", "seconds until an unanswered request expires (default: 300)"),
    ("--shift", "shift_s", float, "S", "seconds for which a driver accepts rides (default: 7200)"),
    ("--batch", "batch_s", float, "S", "seconds between batches (default: 10)"),
    ("--nearest", "nearest", int, "K", "how many drivers knd chooses among (default: 5)"),
    ("--seed", "seed", int, "N", "decides where drivers appear and drift (default: 0)"),
    ("--speed", "speed_kmh", float, "KMH", "speed along a straight line (default: 13)"),
)
TIMES = {
    "wait": "request to pick-up",
    "response": "request to answer",
    "idle": "idle before a ride",
    "unused_idle": "idle, never a ride",
}


def add_simulation(parser: argparse.ArgumentParser) -> None:
    """The arguments that this command shares with `evaluate dispatch`."""
    parser.add_argument(
        "trips", type=Path, metavar="TRIPS", help="an NYC TLC file, or a table of times and positions"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the results go")
    for flag, name, kind, placeholder, text in SETTINGS:
        parser.add_argument(flag, dest=name, type=kind, metavar=placeholder, help=text)
    parser.add_argument(
        "--streets", type=Path, metavar="DIR", help="drive on a published run, or on nodes and edges tables"
    )
    parser.add_argument(
        "--zones", type=Path, metavar="FILE", help="positions of zones (default: taxi_zone* beside TRIPS)"
    )
    parser.add_argument("--city", help="take the file's time zone, date order and headers from this city")


def simulation_of(arguments: argparse.Namespace) -> tuple["Inputs", "Scenario"]:
    from ...core.errors import InputError
    from ...dispatch import Scenario
    from ...dispatch.inputs import Inputs
    from ...dispatch.settings import check_range

    given = {}
    for flag, name, *_ in SETTINGS:
        if (value := getattr(arguments, name)) is not None:
            check_range(name, value, shown_as=flag)
            given[name] = value
    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"--out {arguments.out} is a file. Name a folder.")
    speed_kmh = given.pop("speed_kmh", Inputs.speed_kmh)
    return Inputs(arguments.trips, arguments.zones, arguments.streets, arguments.city, speed_kmh), Scenario(
        **given
    )


def note_trips(trips: "Trips") -> None:
    from ...core.progress import note

    summary = trips.summary()
    note(f"Using {summary['used']:,} of {summary['read']:,} trips.")
    for reason, count in summary["reasons"].items():
        note(f"  rejected {count:,}: {reason}")


def configure(parser: argparse.ArgumentParser) -> None:
    add_simulation(parser)
    parser.add_argument(
        "--algorithm",
        choices=("greedy", "lipg", "knd", "stable", "balanced"),
        default="balanced",
        help="lipg ignores --max-wait, as in the thesis (default: balanced)",
    )


def run(arguments: argparse.Namespace) -> None:
    from ...dispatch import simulate

    inputs, scenario = simulation_of(arguments)
    trips, travel = inputs.load()
    note_trips(trips)
    out = prepared_out(arguments.out)
    outcome = simulate(trips, arguments.algorithm, scenario, travel)
    outcome.write(out)
    print(f"{_as_text(outcome.summary())}\n\nResults: {out}")


def _as_text(summary: dict[str, Any]) -> str:
    def row(name: str, label: str) -> str:
        values = (summary[f"{statistic}_{name}_s"] for statistic in ("median", "p95", "max"))
        return f"{label:<20}" + "".join(f"{'-' if value is None else f'{value:,.0f}':>9}" for value in values)

    return "\n".join(
        [
            "{algorithm} served {served:,} of {customers:,} customers with {drivers:,} drivers.".format(
                **summary
            ),
            "No ride for {unused_drivers:,} drivers ({stranded_drivers:,} of them in a whole shift).".format(
                **summary
            ),
            "Objective: {objective:,.1f}\n".format(**summary),
            f"{'seconds':<20}{'median':>9}{'95%':>9}{'longest':>9}",
            *(row(name, label) for name, label in TIMES.items()),
        ]
    )
