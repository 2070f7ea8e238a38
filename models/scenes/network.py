"""A Places365 checkpoint as a torchvision network, without running any code that the file holds."""

import warnings
from pathlib import Path
from typing import Any

import torch
import torchvision

from ...core.errors import ModelError
from .files import CATEGORIES, ModelFiles


def load_network(files: ModelFiles) -> tuple[torch.nn.Module, torch.nn.Module]:
    """The body, from pixels to pooled features, and the head, from those to the categories' scores."""
    build = torchvision.models.resnet50 if files.architecture == "resnet50" else torchvision.models.resnet18
    body = build(num_classes=CATEGORIES)
    if files.architecture == "wideresnet18":
        # It is wide in its maps alone: with no max-pool, the last is 14 x 14, and all of it is averaged.
        body.maxpool = torch.nn.Identity()
    try:
        # Strict, so that no layer is left with its random start.
        body.load_state_dict(_weights(files.checkpoint), strict=True)
    except RuntimeError:
        raise ModelError(
            f"{files.checkpoint} does not hold a {files.architecture} with {CATEGORIES} categories. "
            "Check photos.checkpoint and photos.architecture."
        ) from None
    head, body.fc = body.fc, torch.nn.Identity()
    return body.eval(), head.eval()


def _weights(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            # The official files were written by Python 2, on a GPU.
            checkpoint = torch.load(stream, map_location="cpu", weights_only=True, encoding="latin1")
        # They were trained under DataParallel, which put "module." before every name.
        named = checkpoint.get("state_dict", checkpoint).items()
        weights = {name.removeprefix("module."): getattr(value, "data", value) for name, value in named}
        is_sound = all(value.isfinite().all() for value in weights.values())
    except Exception:  # A damaged pickle raises errors of many types.
        is_sound = False
    if not is_sound:
        raise ModelError(
            f"{path} is cut off, damaged, or holds more than weights, so it was not loaded. "
            "Delete it, and download the official checkpoint again."
        )
    return weights
