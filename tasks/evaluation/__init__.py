"""Measuring routes, scores, models and dispatch."""
