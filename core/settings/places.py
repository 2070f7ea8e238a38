"""How place names are found in text and put on the map."""

from pydantic import Field

from .section import Section


class TrainingSettings(Section):
    """What `saferoutes train ner` does."""

    base: str = Field("SpanBERT/spanbert-base-cased", min_length=1)
    """The encoder to fine-tune: a Hugging Face name or a folder. The thesis's SpanBERT is non-commercial."""
    sentences: int = Field(8000, ge=16, le=1_000_000)
    """Generated sentences, each seen once. This many take minutes rather than hours without a GPU."""
    learning_rate: float = Field(5e-5, gt=0, lt=1)
    """The peak rate: the top of BERT's usual range, as the run is short."""
    seed: int = Field(0, ge=0)
    """Fixes the sentences and their order."""


class PlaceSettings(Section):
    recogniser: str = Field("dslim/bert-base-NER", min_length=1)
    """The token classifier for a city that has trained none: a Hugging Face name or a folder."""
    use_trained: bool = True
    """Whether the model made by `saferoutes train ner` takes the place of `recogniser`."""
    reduced_precision: bool = True
    """Run the recogniser in 16 bits where the processor is faster that way. It finds the same places."""
    city_names: tuple[str, ...] = ()
    """Other names for the whole city. They end most addresses, and say nothing of where in it a thing is."""
    aliases: dict[str, str] = Field(default_factory=dict)
    """Short forms and second names, each with a name that the map has: `"CP" = "Connaught Place"`."""
    vaguest_m: float = Field(2500, gt=0)
    """A traffic post or an address placed less precisely than this is left unplaced: it marks no street."""
    longest_stretch_m: float = Field(6000, gt=0)
    """In "from X towards Y", a Y farther than this is only the direction, and the jam is put at X."""
    training: TrainingSettings = TrainingSettings()
