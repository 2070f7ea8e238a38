"""What `train crime` and `train complaints` share."""

import argparse
from typing import Literal

from .options import add_city, add_labels


def add_options(parser: argparse.ArgumentParser, columns: str) -> None:
    add_city(parser)
    add_labels(parser, columns)


def train(subject: Literal["crime", "complaint"], arguments: argparse.Namespace) -> None:
    from ..core.errors import InputError
    from ..core.workspace import Workspace
    from ..flows.session import prefect_session

    # Slips are reported before Prefect starts.
    Workspace.open(arguments.city, arguments.data)
    for path in arguments.labels:
        if not path.is_file():
            raise InputError(f"--labels {path} is not a file. Check the path.")
    with prefect_session():
        from ..flows.train_text import train_text

        figures = train_text(subject, arguments.city, str(arguments.data), list(map(str, arguments.labels)))
    print(figures)
