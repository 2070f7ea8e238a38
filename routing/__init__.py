"""Scored street graphs and searches on them."""
