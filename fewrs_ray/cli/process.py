"""Sets up the command's process. Most of a small test is starting and ending, so both are lean."""

import atexit
import gc
import signal
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""Imports make about this many, and no garbage. Python would search them every few hundred."""


class _PandasHiddenOnce:
    """Arrow tries once to import pandas, unasked, which takes as long as a small test."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
            raise ModuleNotFoundError(name=name)


def set_up() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Spares a last search of every module's objects.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    sys.meta_path.insert(0, _PandasHiddenOnce())
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
