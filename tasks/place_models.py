"""Builds a city's geocoder and place finder from its files and settings."""

from pathlib import Path

from ..core.workspace import Workspace
from ..models.geocoder import Geocoder
from ..models.places import PlaceFinder, Recogniser
from .gazetteer import place_names


def city_geocoder(workspace: Workspace) -> Geocoder:
    city = workspace.city
    city_names = (city.title, *city.places.city_names)
    return Geocoder(place_names(workspace), aliases=city.places.aliases, city_names=city_names)


def trained_folder(workspace: Workspace) -> Path:
    return workspace.models / "place-recogniser"


def city_recogniser(workspace: Workspace) -> Recogniser:
    """The model trained for the city if there is one, else the stock model of its settings."""
    settings = workspace.city.places
    trained = Recogniser.trained(trained_folder(workspace)) if settings.use_trained else None
    return trained or Recogniser.published(settings.recogniser)


def city_place_finder(workspace: Workspace) -> PlaceFinder:
    """Its `geocoder` is the city's, and its `model_name` is what the manifest should say."""
    return PlaceFinder(
        city_geocoder(workspace),
        city_recogniser(workspace),
        cache=workspace.cache,
        reduced_precision=workspace.city.places.reduced_precision,
    )
