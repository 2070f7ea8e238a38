"""Finding and reading a city's TOML file."""

import difflib
import tomllib
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from .. import limits
from ..decoding import read_text
from ..errors import ConfigError
from .city import City


def bundled_cities() -> dict[str, Path]:
    folder = Path(str(resources.files("saferoutes.config")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_city(city: str | Path) -> City:
    """Read a bundled city by name, or a TOML file. A file's `extends = "delhi"` starts from that city."""
    path = _find(city)
    try:
        return City.model_validate(_read(path, seen=()))
    except ValidationError as error:
        faults = "\n".join(f"  {_explain(fault)}" for fault in error.errors())
        raise ConfigError(f"{path} has settings that cannot be used:\n{faults}") from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def _find(city: str | Path, beside: Path = Path()) -> Path:
    bundled = bundled_cities()
    if str(city).lower() in bundled:
        return bundled[str(city).lower()]
    if (beside / city).is_file():
        return beside / city
    raise ConfigError(
        f'"{city}" is neither a bundled city ({", ".join(bundled)}) nor a file. '
        'For another city, write a TOML file with name = "..." and timezone = "...", and pass its path.'
    )


def _read(path: Path, seen: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in seen:
        raise ConfigError(f"{path} extends itself. Remove one of the `extends` lines.")
    text = read_text(path, limit_bytes=limits.CONFIG_BYTES)
    try:
        given = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        raise ConfigError(
            f'{path} is not valid TOML: {error}. Text needs straight quotes ("..." or, around a '
            "Windows path, '...'), and numbers a decimal point."
        ) from None
    if "extends" not in given:
        return given
    return merged(_read(_find(str(given.pop("extends")), path.parent), (*seen, path.resolve())), given)


def _explain(fault: Any) -> str:
    where = ".".join(map(str, fault["loc"]))
    if fault["type"] == "missing":
        return f"{where}: missing; add it"
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(fault["loc"][-1]).lower(), _keys_at(fault["loc"][:-1]), n=1)
        cure = f"did you mean {close[0]}?" if close else "see docs/settings.md for those there are"
        return f"{where}: no such setting; {cure}"
    return f"{where}: {fault['msg'].removeprefix('Value error, ')}"


def _keys_at(location: tuple[Any, ...]) -> list[str]:
    section: Any = City(name="any", timezone="UTC")
    for key in location:
        is_table = isinstance(section, dict)
        section = next(iter(section.values()), None) if is_table else getattr(section, str(key), None)
    return list(type(section).model_fields) if isinstance(section, BaseModel) else []
