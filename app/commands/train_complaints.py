"""Train the complaint classifier on the built-in examples and your own labelled complaints.

It prints cross-validated figures. `scores` and `extract` use the model from then on.
"""

import argparse

from ..training import add_options, train

EXAMPLE = "saferoutes train complaints --city delhi --labels my-complaints.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "`text`, and `kind` or your own categories")


def run(arguments: argparse.Namespace) -> None:
    train("complaint", arguments)
