"""Time and peak memory of `saferoutes dispatch`, on a file of trips and on many times as many.

usage: python benchmarks/dispatch.py TRIPS [--times 10] [--driver-ratio 0.3 0.9] [--algorithm NAME ...]

Each figure is one whole command in a new process, from start-up to the written results. Copies of a trip
are moved by about 100 m and a minute, and stay within the file's hours.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from saferoutes.dispatch import ALGORITHMS, read_trips
from saferoutes.dispatch.trips import POSITIONS

COMMAND = Path(sys.executable).with_name("saferoutes")
SCATTER_DEGREES, SCATTER_S = 0.001, 60


def multiply(source: Path, times: int, folder: Path) -> Path:
    """A file of `times` as many trips as `source` has rows, rejected ones included."""
    trips, random = read_trips(source), np.random.default_rng(0)
    copies = trips.table.sample(times * trips.summary()["read"], replace=True, random_state=0)
    seconds = (copies.requested_s + random.normal(0, SCATTER_S, len(copies))) % trips.table.requested_s.max()
    table = (copies[POSITIONS] + random.normal(0, SCATTER_DEGREES, (len(copies), 4))).round(6)
    table["pickup_time"] = trips.starts_at + pd.to_timedelta(seconds.round(), unit="s")
    table.to_csv(folder / f"{times}.csv", index=False)
    return folder / f"{times}.csv"


def measure(*words: object) -> str:
    start = time.perf_counter()
    process = subprocess.Popen([COMMAND, "dispatch", *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("saferoutes dispatch failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1_024)
    wall_s, cpu_s = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return f"{wall_s:.1f} s ({cpu_s:.1f} CPU), {peak_bytes / 1e6:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("trips", type=Path)
    parser.add_argument("--times", type=int, nargs="+", default=[1])
    parser.add_argument("--driver-ratio", type=float, nargs="+", default=[0.3, 0.9])
    parser.add_argument("--algorithm", nargs="+", default=ALGORITHMS, choices=ALGORITHMS)
    arguments = parser.parse_args()
    rows = read_trips(arguments.trips).summary()["read"]
    print(f"| trips | driver ratio | {' | '.join(arguments.algorithm)} |")
    print("|---:" * (2 + len(arguments.algorithm)) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for times in arguments.times:
            trips = arguments.trips if times == 1 else multiply(arguments.trips, times, Path(scratch))
            for ratio in arguments.driver_ratio:
                options = "--driver-ratio", ratio, "--out", scratch
                cells = [measure(trips, "--algorithm", name, *options) for name in arguments.algorithm]
                print(f"| {times * rows:,} | {ratio} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
