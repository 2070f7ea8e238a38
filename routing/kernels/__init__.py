"""Compiled searches over plain arrays. Each module is compiled when it is first used."""
