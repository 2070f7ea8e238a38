"""The decorator that compiles a kernel: cached on disk, and free of the GIL."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_last_changed: dict[str, float] = {}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no counting of references.

    One whose name starts with an underscore can be called from other kernels only.
    """
    if function.__module__ not in _last_changed:
        _drop_stale_code(function)
    is_inner = function.__name__.startswith("_")
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(
            cache=not is_inner, no_cpython_wrapper=is_inner, forceinline=is_inner, **options
        )(function)
    except RuntimeError:  # there is no folder to write a cache to, so each process compiles for itself
        compiled = numba.njit(**options)(function)
    if hasattr(compiled, "get_call_template"):  # not under NUMBA_DISABLE_JIT
        _compile_once_for_all_integers(compiled)
        _load_without_the_compiler(compiled)
    return cast(Function, compiled)


def _compile_once_for_all_integers(dispatcher: Any) -> None:
    """Numba would compile a callee again for each integer constant and width that it is passed."""
    template_for = dispatcher.get_call_template

    def widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        plain = (numba.int64 if isinstance(one, numba.types.Integer) else one for one in arguments)
        return template_for(tuple(plain), keywords)

    dispatcher.get_call_template = widened


def _load_without_the_compiler(dispatcher: Any) -> None:
    """Before it reads its cache, Numba imports all that it could compile. That is a third of a cold query."""
    cache = getattr(dispatcher, "_cache", None)
    if cache is not None and hasattr(cache, "_load_overload"):
        load = cache._load_overload

        def load_or_miss(signature: Any, context: Any) -> Any:
            try:
                return load(signature, context)
            except Exception:  # a damaged or outdated entry: start the cache afresh
                cache.flush()
                return None

        cache.load_overload = load_or_miss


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
