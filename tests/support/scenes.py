"""Stand-ins for the Places365 checkpoint: ImageNet's ResNet-18 with a new head, in the official format."""

from collections import OrderedDict
from functools import cache

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from PIL import ExifTags, Image
from safetensors.torch import load_file

from saferoutes.models.scenes.files import ATTRIBUTES_FILE, MATRIX_FILE, SIDES_FILE

MARKET, SLUM, FOREST = 0, 1, 2
FIRST_INDOOR = 300


@cache
def imagenet_weights():
    return load_file(hf_hub_download("timm/resnet18.a1_in1k", "model.safetensors"))


class _AsInOldPyTorch:
    def __init__(self, tensor):
        self.tensor = tensor.contiguous()

    def __reduce__(self):
        tensor = self.tensor
        return torch._utils._rebuild_tensor, (
            tensor._typed_storage(),
            0,
            tuple(tensor.shape),
            tensor.stride(),
        )


def save_checkpoint(path, weight, bias, **more):
    """With the old file layout and tensors, the `module.` prefix, and none of the later batch counters."""
    weights = imagenet_weights() | {"fc.weight": weight, "fc.bias": bias}
    named = OrderedDict(
        (f"module.{name}", _AsInOldPyTorch(value))
        for name, value in weights.items()
        if "num_batches" not in name
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    checkpoint = {"epoch": 90, "arch": "resnet18", "best_prec1": 54.0, "state_dict": named, **more}
    torch.save(checkpoint, path, _use_new_zipfile_serialization=False)
    return path


def fixed_model(folder, likeliest=(MARKET,), architecture="resnet18", **more):
    """A whole model that gives every photo the same categories. The last three attributes always lead."""
    bias = torch.zeros(365)
    bias[list(likeliest)] = 12
    checkpoint = save_checkpoint(
        folder / f"{architecture}_places365.pth.tar", torch.zeros(365, 512), bias, **more
    )
    names = ["market/outdoor", "slum", "forest_path", *(f"other_{number}" for number in range(3, 365))]
    sides = (f"/{name[0]}/{name} {1 if place >= FIRST_INDOOR else 2}\n" for place, name in enumerate(names))
    (folder / SIDES_FILE).write_text("".join(sides))
    attributes = [*(f"other {number}" for number in range(99)), "camping", "farming", "hiking"]
    (folder / ATTRIBUTES_FILE).write_text("\n".join(attributes))
    np.save(folder / MATRIX_FILE, np.arange(102.0)[:, None] * np.ones(512))
    return checkpoint


def write_photo(path, position=None, taken=None, seed=0, **tags):
    """Coloured blocks. `position` is (lat, lon), and `tags` are further EXIF tags by name."""
    blocks = np.random.default_rng(seed).integers(256, size=(4, 6, 3), dtype=np.uint8)
    exif, gps = Image.Exif(), ExifTags.GPS
    if position:
        lat, lon = position
        exif[ExifTags.IFD.GPSInfo] = {
            gps.GPSLatitudeRef: "NS"[lat < 0],
            gps.GPSLatitude: (abs(lat) // 1, abs(lat) % 1 * 60, 0),
            gps.GPSLongitudeRef: "EW"[lon < 0],
            gps.GPSLongitude: (abs(lon) // 1, abs(lon) % 1 * 60, 0),
        }
    if taken:
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: taken}
    exif.update({ExifTags.Base[name]: value for name, value in tags.items()})
    Image.fromarray(blocks).resize((96, 64), Image.Resampling.NEAREST).save(path, exif=exif)
    return path
