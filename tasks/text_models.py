"""Builds a city's text classifiers and story reader from its settings."""

from ..core.workspace import Workspace
from ..models.news import StoryReader
from ..models.text import CRIME, Classifier, Subject
from .place_models import city_place_finder


def city_classifier(workspace: Workspace, subject: Subject) -> Classifier:
    return Classifier(subject, workspace.city.news.encoder, workspace.models, workspace.cache)


def city_story_reader(workspace: Workspace) -> StoryReader:
    classifier = city_classifier(workspace, CRIME)
    return StoryReader(workspace.city, classifier, city_place_finder(workspace), workspace.cache)
