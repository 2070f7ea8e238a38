"""Telling that a file has changed without reading it: a year of inputs is too much to hash each night."""

from pathlib import Path


def file_stamp(path: Path) -> tuple[str | int, ...]:
    try:
        status = path.stat()
    except OSError:
        return (str(path),)
    return str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns
