"""Which token classifier to use: a published one, or the one trained for the city."""

import json
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import ModelError
from ...core.files import digest, visible_files

FORMAT_VERSION = 1
CARD = "saferoutes.json"


@dataclass(frozen=True)
class Recogniser:
    # What a run's manifest calls it.
    name: str
    # What transformers loads: a Hugging Face name or a folder.
    source: str
    # Changes when the weights behind `source` do.
    revision: str = ""

    @classmethod
    def published(cls, source: str) -> "Recogniser":
        """A model on Hugging Face, or the user's own folder."""
        files = visible_files(Path(source)) if Path(source).is_dir() else []
        return cls(source, source, digest([(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in files]))

    @classmethod
    def trained(cls, folder: Path) -> "Recogniser | None":
        """The model that training left in `folder`, if it left one."""
        if not folder.exists():
            return None
        cure = "Train it again (saferoutes train ner), or remove the folder to use the stock model."
        try:
            card = json.loads((folder / CARD).read_text(encoding="utf-8"))
            if card["format_version"] > FORMAT_VERSION:
                raise ModelError(f"The model in {folder} was made by a newer saferoutes. Upgrade. Or: {cure}")
            name = f"{card['base']} fine-tuned for {card['city']} ({card['recipe'][:8]})"
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise ModelError(f"The model in {folder} is damaged ({error!r}). {cure}") from error
        return cls(name, str(folder), card["recipe"])
