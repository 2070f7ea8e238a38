"""The decorators that compile a kernel: cached on disk, and free of the GIL."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_last_changed: dict[str, float] = {}


def kernel(function: Function) -> Function:
    """Compile a function that allocates arrays, or calls one that does."""
    return _compile(function)


def lean(function: Function) -> Function:
    """Compile a function that allocates nothing. It skips Numba's atomic counting of references."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    if function.__module__ not in _last_changed:
        _drop_stale_code(function)
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, compiler(function))


def _drop_stale_code(function: Callable[..., Any]) -> None:
    """Numba notices a change to a kernel's own file, but not to the kernels compiled into it."""
    source = Path(function.__code__.co_filename)
    imported = (getattr(value, "__module__", "") for value in function.__globals__.values())
    changed = max(source.stat().st_mtime, *(_last_changed.get(module, 0.0) for module in imported))
    _last_changed[function.__module__] = changed
    for index in source.parent.glob(f"__pycache__/{source.stem}.*.nbi"):
        with contextlib.suppress(OSError):
            if index.stat().st_mtime < changed:
                index.unlink()
