"""Results go to standard output; progress and warnings to standard error."""

import json
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fewrs_ray.core import compiling
from fewrs_ray.report.formats import inert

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
        self._state = (_PHASES.get(progress.phase, progress.phase), progress.done, progress.total)

    def _now(self) -> tuple[str, int, int | None]:
        phase, done, total = self._state
        return _COMPILING if compiling.in_progress.is_set() else phase, done, total

    def _write_lines(self) -> None:
        written, pause = None, _SECONDS_BETWEEN_LINES
        while not self._ended.wait(pause):
            phase, done, total = now = self._now()
            if now != written:
                say(f"{done:,}/{total:,} {phase}" if total else phase)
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
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        ) as bar:
            task = bar.add_task("", total=None)
            while not self._ended.is_set():
                phase, done, total = self._now()
                bar.update(task, description=phase, completed=done, total=total, refresh=True)
                self._ended.wait(_SECONDS_BETWEEN_FRAMES)
