"""Egalitarian taxi assignment."""
