"""Builds a city's text classifiers and story reader from its settings."""

import pandas as pd

from ...core.workspace import Workspace
from ...models.geocoder import Geocoder
from ...models.news import StoryReader
from ...models.text import CRIME, Classifier, Subject
from ..places.models import city_locator, city_place_finder
from ..sources.base import Context


def city_classifier(workspace: Workspace, subject: Subject) -> Classifier:
    return Classifier(subject, workspace.city.news.encoder, workspace.models, workspace.cache)


def city_story_reader(workspace: Workspace) -> StoryReader:
    classifier = city_classifier(workspace, CRIME)
    return StoryReader(workspace.city, classifier, city_place_finder(workspace), workspace.cache)


def fill_from_service(rows: pd.DataFrame, names: pd.Series, geocoder: Geocoder, context: Context) -> None:
    """Place the rows whose name the city's map lacks, if the city has opted in to an online geocoder."""
    missed = names[rows.reason.isna() & rows.lat.isna()].dropna()
    locate = city_locator(context, geocoder, missed.unique())
    for label, name in missed.items():
        # A name that the map does have was left out for a reason, such as a namesake.
        if geocoder.is_unknown(name) and (place := locate(name)):
            columns = ["located_as", "lat", "lon", "precision_m"]
            rows.loc[label, columns] = [place.name, place.lat, place.lon, place.precision_m]
