"""Command-line options that several commands share."""

import argparse
from pathlib import Path


def add_city(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--city", required=required, help="a bundled city (delhi, sample) or a TOML file")
    add_data(parser)


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", type=Path, default=Path("data"), metavar="DIR", help="where runs are kept (default: ./data)"
    )


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--inputs", type=Path, metavar="DIR", help="input files (default: DATA/<city>/inputs)"
    )


def add_labels(parser: argparse.ArgumentParser, columns: str) -> None:
    parser.add_argument(
        "--labels",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"also learn from a table of {columns}; may be repeated",
    )
