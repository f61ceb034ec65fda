"""How kernels are compiled and where they are cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fewrs_ray.core import compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime a function cannot allocate, and pays for no reference counting. The
# caller passes in all memory, which also makes a task's footprint known in advance.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_CALLED_FROM_KERNELS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}


def kernel(function: _Function) -> _Function:
    """A function that Python calls. It may use helpers of its own file and of this package."""
    folder = _cache_folder()
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compiled = numba.njit(cache=bool(folder), no_cfunc_wrapper=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    # Before loading a cached function Numba sets up its whole compiler, SciPy's BLAS included,
    # which takes half a second. A kernel that uses no runtime needs none of that.
    stored = getattr(compiled, "_cache", None)
    if stored is not None and hasattr(stored, "_load_overload"):
        stored.load_overload = stored._load_overload
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """A helper that is compiled into its callers."""
    return cast(_Function, numba.njit(forceinline=True, **_CALLED_FROM_KERNELS)(function))


def helper(function: _Function) -> _Function:
    """A helper too large or too rarely used to be worth inlining."""
    return cast(_Function, numba.njit(**_CALLED_FROM_KERNELS)(function))


@cache
def _cache_folder() -> str:
    """The first writable place, named after this package's source.

    Numba notices an edit to a kernel's own file, but not to the helpers that it calls.
    """
    here = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    name = f"fewrs-kernels-{hashlib.sha256(source).hexdigest()[:12]}"
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, (numba.config.CACHE_DIR, here / "__pycache__", users_cache)):
        folder = Path(parent, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


class _CompileWatcher(event.Listener):  # type: ignore[misc]
    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        compiling.in_progress.set()

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if not self.depth:
            compiling.in_progress.clear()


event.register("numba:compile", _CompileWatcher())
