"""Parsers for the files of single sources, shared by the readers and the collectors."""
