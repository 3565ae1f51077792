"""The one way in which epilib compiles a function with numba."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted


@cache
def _checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    # numba notices an edit to a kernel's own file but not to kernels that it imports. It names
    # its cache after __qualname__, so a checksum of those imports there retires a stale entry.
    # The own file counts too: numba raises on an old entry whose tuple class has been renamed.
    imported = sorted(
        f"{value.py_func.__qualname__}{_checksum(value.py_func.__code__.co_filename)}"
        for value in function.__globals__.values()
        if is_jitted(value) and value.py_func.__module__ != function.__module__
    )
    sources = imported, _checksum(function.__code__.co_filename), _checksum(__file__)
    function.__qualname__ += f"_{zlib.crc32(repr(sources).encode()):08x}"
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No writable cache folder: compile in each process instead.
        return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function of plain arrays and numbers: cached, and free of the GIL."""
    return _compile(function)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into each kernel that calls it. It may not allocate or return arrays.

    That lets it do without reference counts, which would cost more than the work in a hot loop.
    """
    return _compile(function, forceinline=True, _nrt=False)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """Like `kernel`, but sums may be reordered and fused, so that loops use vector registers."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "nnan"})
