"""Builds a city's geocoder and place finder from its files and settings."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ...core.workspace import Workspace
from ...models.geocoder import Geocoder, Place
from ...models.places import PlaceFinder, Recogniser
from ..sources.base import Context
from .gazetteer import place_names

# Called as `Geocoder.locate` is: a name, and `context=` the text around it.
Locate = Callable[..., Place | None]


def city_geocoder(workspace: Workspace) -> Geocoder:
    return Geocoder.of_city(place_names(workspace), workspace.city.model_dump(include={"title", "places"}))


def trained_folder(workspace: Workspace) -> Path:
    return workspace.models / "place-recogniser"


def city_recogniser(workspace: Workspace) -> Recogniser:
    """The model trained for the city if there is one, else the stock model of its settings."""
    settings = workspace.city.places
    if settings.use_trained and trained_folder(workspace).exists():
        return Recogniser.trained(trained_folder(workspace))
    return Recogniser.published(settings.recogniser)


def city_place_finder(workspace: Workspace) -> PlaceFinder:
    """Its `geocoder` is the city's, and its `model_name` is what the manifest should say."""
    return PlaceFinder(
        city_geocoder(workspace),
        city_recogniser(workspace),
        cache=workspace.cache,
        reduced_precision=workspace.city.places.reduced_precision,
    )


def city_locator(context: Context, geocoder: Geocoder, names: Iterable[str]) -> Locate:
    """The local geocoder, and for those of `names` that it lacks, the online one if the city has opted in."""
    if context.workspace.city.collect.geocoding.provider == "none":
        return geocoder.locate
    from ..collect.geocoding import locate_online

    unknown = [name for name in dict.fromkeys(names) if geocoder.is_unknown(name)]
    online = locate_online(context.workspace, unknown, offline=context.offline)

    def locate(name: str, *, context: str = "") -> Place | None:
        if name in online:
            return Place(name, *online[name], kind="landmark")
        return geocoder.locate(name, context=context)

    return locate
