"""Results go to standard output; progress and warnings to standard error."""

import json
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fewrs_ray.core import compiling
from fewrs_ray.core.errors import counted
from fewrs_ray.report.formats import duration, inert

if TYPE_CHECKING:
    from fewrs_ray.driver.execute import Progress
    from fewrs_ray.result import Result

_PHASES = {
    "hub": "running the chain to the hub",
    "observed": "evaluating the data",
    "holdout": "drawing the holdout",
}
_COMPILING = "compiling kernels (first run only)"
_SECONDS_BETWEEN_FRAMES = 0.1
_SECONDS_BETWEEN_LINES = 2.0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {inert(warning)}")


def show(content: Mapping[str, Any], as_text: Callable[[Any], str], *, as_json: bool) -> None:
    print(json.dumps(content, indent=2) if as_json else as_text(content))


def show_result(result: "Result", out: Path | None, *, as_json: bool) -> None:
    from fewrs_ray.report.text import report_text

    show(
        result.to_dict(), lambda content: report_text(content, with_warnings=False), as_json=as_json
    )
    sys.stdout.flush()
    say_warnings(result.warnings)
    if out:
        say(f"The report is {out / 'report.html'}.")


class ProgressDisplay:
    """A bar on a terminal; in a log, a line now and then. A quick run shows neither."""

    def __init__(self, phase: str) -> None:
        self._state: tuple[str, int, int | None] = (phase, 0, None)
        self._due: float | None = None
        self._ended = threading.Event()
        show = self._draw_bar if sys.stderr.isatty() else self._write_lines
        self._thread = threading.Thread(target=show, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def begin(self, phase: str) -> None:
        self._state = (phase, 0, None)

    def update(self, progress: "Progress") -> None:
        phase = _PHASES.get(progress.phase, progress.phase)
        if progress.ahead:
            phase += f" behind {counted(progress.ahead, 'other job')}"
        self._state = (phase, progress.done, progress.total)
        self._due = progress.seconds_left and time.monotonic() + progress.seconds_left

    def _time_left(self) -> str:
        """It counts down by itself, since one worker reports only between its tasks."""
        left = self._due - time.monotonic() if self._due else 0
        return f"about {duration(round(left))} left" if left >= 1 else ""

    def _now(self) -> tuple[str, int, int | None]:
        phase, done, total = self._state
        return _COMPILING if compiling.in_progress.is_set() else phase, done, total

    def _write_lines(self) -> None:
        written, pause = None, _SECONDS_BETWEEN_LINES
        while not self._ended.wait(pause):
            phase, done, total = now = self._now()
            if now != written:
                line = f"{done:,}/{total:,} {phase}" if total else phase
                say(", ".join(filter(None, [line, self._time_left()])))
                written, pause = now, min(1.2 * pause, 60)

    def _draw_bar(self) -> None:
        if self._ended.wait(2 * _SECONDS_BETWEEN_FRAMES):
            return
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.fields[left]}"),
        )
        with progress.Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        ) as bar:
            task = bar.add_task("", total=None, left="")
            while not self._ended.is_set():
                phase, done, total = self._now()
                bar.update(task, description=phase, completed=done, total=total)
                bar.update(task, left=self._time_left(), refresh=True)
                self._ended.wait(_SECONDS_BETWEEN_FRAMES)
