"""Train the crime classifier on the built-in examples and your own labelled stories.

It prints cross-validated figures. `scores` and `extract` use the model from then on.
"""

import argparse

from ..training import add_options, train

EXAMPLE = "saferoutes train crime --city delhi --labels my-stories.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "`title` or `text`, and `crime_type`")


def run(arguments: argparse.Namespace) -> None:
    train("crime", arguments)
