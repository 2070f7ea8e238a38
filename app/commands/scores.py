"""Collect a city's sources, score every street and publish the run."""

import argparse

from ..options import add_city, add_inputs

EXAMPLE = "saferoutes scores --city delhi --inputs my/inputs --offline"


def configure(parser: argparse.ArgumentParser) -> None:
    add_city(parser)
    add_inputs(parser)
    parser.add_argument(
        "--as-of", metavar="DATE", help="reject rows dated after this, in city time (default: now)"
    )
    parser.add_argument(
        "--offline", action="store_true", help="collect nothing, and call no geocoding service"
    )
    parser.add_argument(
        "--force", action="store_true", help="publish even if it looks broken beside the last run"
    )


def run(arguments: argparse.Namespace) -> None:
    from ...core.runs import open_run
    from ...core.workspace import Workspace
    from ...flows.session import prefect_session

    # Opened here too, so that a mistyped city is reported before Prefect starts.
    workspace = Workspace.open(arguments.city, arguments.data, arguments.inputs)
    with prefect_session():
        from ...flows.scores import HeldBackError, scores
        from ...tasks.run.summary import as_text

        inputs = arguments.inputs and str(arguments.inputs)
        try:
            folder = scores(
                arguments.city,
                str(arguments.data),
                inputs,
                arguments.as_of,
                arguments.offline,
                arguments.force,
            )
        except HeldBackError as error:
            print(as_text(open_run(error.folder)))
            raise
    latest = arguments.data / workspace.city.name / "latest"
    print(f"\n{as_text(open_run(folder))}\n\nResults: {latest}\nReport:  {latest / 'report.html'}")
