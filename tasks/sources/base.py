"""What every source shares.

A source is a module named after its input folder, with a `TABLE` (its intermediate table) and
`read(context) -> Reading`. It reads files and places facts; matching and scoring know no source.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ...core.tables import Conventions, InputColumn, read_table
from ...core.tables.times import UTC_TIME
from ...core.workspace import Workspace
from ..outline import Outline, city_outline


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    as_of: pd.Timestamp
    offline: bool = True

    @cached_property
    def outline(self) -> Outline:
        return city_outline(self.workspace)


@dataclass
class Reading:
    """What a source made of its files.

    `table` follows the source's `TABLE`, and `evidence` comes from `facts`. `rejected` has `file`, `row`
    and `reason`. `models` names the models really used, by role. `skipped` says why nothing could be
    read, with the cure.
    """

    table: pd.DataFrame
    evidence: pd.DataFrame
    read: int
    rejected: pd.DataFrame
    models: dict[str, str] = field(default_factory=dict)
    skipped: str | None = None

    @classmethod
    def of_rows(cls, rows: pd.DataFrame, evidence: pd.DataFrame, **models: str) -> "Reading":
        """For a table with one row per input row, whose `reason` marks the rejected ones."""
        return cls(
            rows, evidence, len(rows), rows.loc[rows.reason.notna(), ["file", "row", "reason"]], models
        )

    @classmethod
    def nothing(cls, why: str) -> "Reading":
        rejected = pd.DataFrame(columns=["file", "row", "reason"])
        return cls(pd.DataFrame(), pd.DataFrame(), 0, rejected, skipped=why)


def read_files(
    workspace: Workspace, paths: Iterable[Path], read_file: Callable[[Path], pd.DataFrame], like: pd.DataFrame
) -> pd.DataFrame:
    """The rows of all `paths`, with their `file`. A bad file becomes one rejected row and stops nothing.

    `like` is an empty frame with the columns and types that `read_file` gives.
    """
    frames = [like.assign(file=pd.Series(dtype="str"))]
    for path in paths:
        label = workspace.label(path)
        try:
            rows = read_file(path)
        except InputError as error:
            rows = like.reindex([0]).assign(reason=str(error).replace(str(path), label))
        frames.append(rows.assign(file=label))
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def no_rows(columns: Sequence[InputColumn]) -> pd.DataFrame:
    """An empty frame, typed as `read_table` would give it."""
    types = {"row": "Int64", "reason": "str"}
    types |= {one.name: {"text": "str", "time": UTC_TIME}.get(one.type, "float64") for one in columns}
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})


def read_tables(workspace: Workspace, source: str, columns: Sequence[InputColumn]) -> pd.DataFrame:
    """Every file of a source that holds only tables."""
    conventions = Conventions.of(workspace.city, source)
    return read_files(
        workspace,
        workspace.files(source),
        lambda path: read_table(path, columns, conventions),
        no_rows(columns),
    )


def reject(rows: pd.DataFrame, where: Any, reason: str) -> None:
    """Give `reason` to the rows under the mask `where` that have none yet. Reasons are counted: no values."""
    rows["reason"] = rows.reason.mask(np.asarray(where, bool) & rows.reason.isna(), reason)


def reject_misplaced(rows: pd.DataFrame, context: Context) -> None:
    """Reject rows whose `lat` and `lon` lie outside the city. Rows without a position are left alone."""
    outside = rows.lat.notna() & rows.lon.notna() & ~context.outline.contains(rows.lat, rows.lon)
    reject(rows, outside & ((rows.lat == 0) | (rows.lon == 0)), "position is 0")
    reject(rows, outside & context.outline.contains(rows.lon, rows.lat), "latitude and longitude are swapped")
    reject(rows, outside, "outside the city")


def reject_future(rows: pd.DataFrame, column: str, context: Context) -> None:
    reject(rows, rows[column] > context.as_of, "dated after the run's as-of time")


def stretch(start_lat: float, start_lon: float, end_lat: float, end_lon: float) -> shapely.MultiPoint:
    """The geometry of "from X to Y". Matching turns it into the road between the two."""
    return shapely.MultiPoint([(start_lon, start_lat), (end_lon, end_lat)])


def facts(
    rows: pd.DataFrame,
    *,
    key: Any,
    kind: Any,
    precision_m: Any,
    geometry: Any = None,
    observed_at: Any = None,
    ends_at: Any = None,
    strength: Any = 1.0,
    place: Any = None,
    url: Any = None,
) -> pd.DataFrame:
    """One fact for each of `rows`. Each argument is one value, or one for each row.

    `key` is text that names the fact within its source from night to night. `kind` is a key of
    `scoring.kinds`. `geometry` is a point (by default the rows' `lat`, `lon`), a `stretch`, a line or an
    area, in degrees. A negative `strength` speaks against its kind, as a district below the average does.
    """
    frame = rows.reindex(columns=["file", "row"]).assign(
        key=key,
        kind=kind,
        precision_m=precision_m,
        geometry=shapely.points(rows.lon.to_numpy(float), rows.lat.to_numpy(float))
        if geometry is None
        else geometry,
        observed_at=observed_at,
        ends_at=ends_at,
        strength=strength,
        place=place,
        url=url,
    )
    types = dict.fromkeys(("file", "key", "kind", "place", "url"), "str")
    types |= {"row": "Int64", "precision_m": "float64", "strength": "float64", "geometry": "object"}
    for name in ("observed_at", "ends_at"):
        frame[name] = pd.to_datetime(frame[name], utc=True).astype(UTC_TIME)
    return frame.astype(types).reset_index(drop=True)
