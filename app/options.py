"""Command-line options that several commands share."""

import argparse
from pathlib import Path


def add_city(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--city", required=required, help="a bundled city (delhi, sample) or a TOML file")
    parser.add_argument(
        "--data", type=Path, default=Path("data"), metavar="DIR", help="where runs are kept (default: ./data)"
    )


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--inputs", type=Path, metavar="DIR", help="input files (default: DATA/<city>/inputs)"
    )
