"""Writing Mapbox Vector Tiles (version 2.1).

A layer's features are nothing but Protocol Buffers varints, so NumPy writes all of them at once, where a
library that builds a message for each would hold the interpreter while routes wait.
"""

import struct
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from .mercator import EXTENT, Tile

_MOVE_TO, _LINE_TO, _CLOSE_PATH = 1, 2, 7
_SEVEN_BIT_SHIFTS = np.arange(0, 42, 7)


class Shape(IntEnum):
    """Each value is both the format's code for the type and the fewest points that make one."""

    POINT = 1
    LINE = 2
    POLYGON = 3


class _Numbers(NamedTuple):
    """Varints to be written, each with the feature that it belongs to."""

    values: np.ndarray
    feature: np.ndarray


def layer(name: str, tile: Tile, shape: Shape, geometries: np.ndarray, properties: pd.DataFrame) -> bytes:
    """One layer; a tile is its layers end to end. A polygon is given as its outer ring, wound clockwise."""
    points, feature, kept = _on_grid(tile, shape, geometries)
    if not len(kept):
        return b""
    tags, values = _tags(properties.iloc[kept])
    count = len(kept)
    commands = _commands(shape, points, feature, count)
    body = [*_holding(2, [_each(tags)], count), _each(np.tile([_key(3, 0), shape], (count, 1)))]
    body += _holding(4, commands, count)
    parts = [
        _varints([_key(15, 0), 2, _key(5, 0), EXTENT]),
        _message(1, name.encode()),
        _by_feature(_holding(2, body, count)),
        *(_message(3, key.encode()) for key in properties.columns),
        *(_message(4, _value(value)) for value in values),
    ]
    return _message(3, b"".join(parts))


def _on_grid(tile: Tile, shape: Shape, geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct points, each one's feature, and the geometries that are large enough to be features."""
    coordinates, owner = shapely.get_coordinates(geometries, return_index=True)
    points = tile.grid(coordinates)
    # A point that the next repeats says nothing, and the format closes a ring by itself.
    is_last = np.diff(owner, append=-1) != 0
    is_needed = np.where(is_last, shape != Shape.POLYGON, (points != np.roll(points, -1, axis=0)).any(axis=1))
    is_kept = np.bincount(owner[is_needed], minlength=len(geometries)) >= shape
    is_needed &= is_kept[owner]
    return points[is_needed], (np.cumsum(is_kept) - 1)[owner[is_needed]], np.flatnonzero(is_kept)


def _commands(shape: Shape, points: np.ndarray, feature: np.ndarray, count: int) -> list[_Numbers]:
    is_first = np.diff(feature, prepend=-1) != 0
    moves = np.where(is_first[:, None], points, points - np.roll(points, 1, axis=0))
    moves = (moves << 1) ^ (moves >> 63)  # zigzag: the sign goes to the lowest bit
    commands = [_each(np.full(count, 1 << 3 | _MOVE_TO), moves[is_first])]
    if shape != Shape.POINT:
        commands.append(_each((np.bincount(feature) - 1) << 3 | _LINE_TO))
        commands.append(_Numbers(moves[~is_first].ravel(), np.repeat(feature[~is_first], 2)))
    if shape == Shape.POLYGON:
        commands.append(_each(np.full(count, 1 << 3 | _CLOSE_PATH)))
    return commands


def _tags(properties: pd.DataFrame) -> tuple[np.ndarray, list[Any]]:
    """For each feature its pairs of key and value, as positions; and the values."""
    columns: list[np.ndarray] = []
    values: list[Any] = []
    for key, (_, column) in enumerate(properties.items()):
        codes, distinct = pd.factorize(column)
        columns += [np.full(len(codes), key), codes + len(values)]
        values += distinct.tolist()
    return np.column_stack(columns), values


def _value(value: str | float) -> bytes:
    if isinstance(value, str):
        return _message(1, value.encode())
    return bytes([_key(3, 1)]) + struct.pack("<d", value)


def _each(*columns: np.ndarray) -> _Numbers:
    """From arrays with one row for each feature."""
    table = np.column_stack(columns)
    return _Numbers(table.ravel(), np.repeat(np.arange(len(table)), table.shape[1]))


def _holding(field: int, content: list[_Numbers], count: int) -> list[_Numbers]:
    """Each feature's share of `content`, as one length-prefixed field."""
    lengths = sum(np.bincount(feature, _sizes(values), count) for values, feature in content)
    return [_each(np.full(count, _key(field, 2)), np.asarray(lengths, np.int64)), *content]


def _by_feature(content: list[_Numbers]) -> bytes:
    values, feature = map(np.concatenate, zip(*content, strict=True))
    return _varints(values[np.argsort(feature, kind="stable")])


def _message(field: int, content: bytes) -> bytes:
    length = bytes([len(content)]) if len(content) < 128 else _varints([len(content)])
    return bytes([_key(field, 2)]) + length + content


def _key(field: int, wire_type: int) -> int:
    return field << 3 | wire_type


def _sizes(values: np.ndarray) -> np.ndarray:
    return np.searchsorted(1 << _SEVEN_BIT_SHIFTS[1:], values, side="right") + 1


def _varints(numbers: Any) -> bytes:
    values = np.asarray(numbers, np.int64)
    sizes = _sizes(values)
    ends = np.cumsum(sizes)
    place = np.arange(ends[-1]) - np.repeat(ends - sizes, sizes)
    encoded = (np.repeat(values, sizes) >> 7 * place).astype(np.uint8) | 0x80
    encoded[ends - 1] &= 0x7F
    return encoded.tobytes()
