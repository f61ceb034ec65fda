"""A run on disk, which can be resumed, extended and decided again."""

import dataclasses
import fcntl
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Observed, State
from fewrs_ray.core.records import Record, from_stored
from fewrs_ray.store import files
from fewrs_ray.store.ledger import Ledger, RunHeader
from fewrs_ray.store.resamples import Appender, read_records

HEADER, OBSERVED, HUB, RESAMPLES = "run.json", "observed.arrow", "hub.arrow", "resamples.arrows"
FINDINGS, RESULT, TABLE, REPORT = "findings.arrow", "result.json", "result.csv", "report.html"
_STEPS = "fewrs.step"


def read_run(path: Path) -> Ledger:
    """A stored run, without its hub. Reading needs no lock and changes nothing."""
    ledger = Ledger()
    if not (path / HEADER).is_file():
        raise InputError(
            f"{path} holds no stored run. Name the --out folder of a test that ran here: "
            "those of --server and of `fewrs decide` hold only a result."
        )
    ledger.header = _read_header(path / HEADER)
    if (path / OBSERVED).exists():
        ledger.observed = _read_observed(path / OBSERVED)
    if (path / FINDINGS).exists():
        ledger.findings = _read_observed(path / FINDINGS)
    if (path / RESAMPLES).exists():
        ledger.keep_records(read_records(path / RESAMPLES)[0])
    return ledger


def make_empty_folder(path: Path) -> None:
    """Empty of whatever a run would overwrite."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot use {path} as a folder: {error.strerror}. Choose another for --out."
        ) from error
    for name in (HEADER, OBSERVED, HUB, RESAMPLES, FINDINGS, RESULT, TABLE, REPORT):
        if (path / name).exists():
            raise InputError(f"This run would overwrite {path / name}. Choose another --out.")


@contextmanager
def open_run(path: Path) -> Iterator["RunFolder"]:
    """The run in `path`, new or stored, for this process alone."""
    if not (path / HEADER).is_file():
        make_empty_folder(path)
    lock = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another run is writing to {path}. Wait for it, or choose another --out."
            ) from None
        yield RunFolder(path)
    finally:
        os.close(lock)


class RunFolder(Ledger):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self._appender: Appender | None = None
        if (path / HEADER).exists():
            stored = read_run(path)
            self.header, self.observed = stored.header, stored.observed
            self.records, self.findings = stored.records, stored.findings
            if (path / HUB).exists():
                self.hub = _read_hub(path / HUB)
            for draft in path.glob(".*.draft"):
                draft.unlink()

    def keep_header(self, header: RunHeader) -> None:
        content = files.stamp("run") | dataclasses.asdict(header)
        files.write_text(self.path / HEADER, json.dumps(content, indent=2))
        super().keep_header(header)

    def keep_observed(self, observed: Observed) -> None:
        super().keep_observed(_stored(observed, self.path / OBSERVED))

    def keep_findings(self, findings: Observed) -> None:
        super().keep_findings(_stored(findings, self.path / FINDINGS))

    def keep_hub(self, hub: State) -> None:
        # Any other state would need pickle. Its chain is run again instead, to the same end.
        if type(hub) is np.ndarray and hub.dtype.kind in "iuf" and hub.dtype.isnative:
            metadata = files.arrow_metadata("hub", shape=hub.shape)
            files.write_table(self.path / HUB, pa.table({"state": hub.ravel()}, metadata=metadata))
        super().keep_hub(hub)

    def keep_records(self, records: Sequence[Record]) -> None:
        self._appender = self._appender or Appender(self.path / RESAMPLES)
        self._appender.append(records)
        super().keep_records(records)


def _read_header(path: Path) -> RunHeader:
    try:
        content = files.check_stamp(json.loads(path.read_bytes()), "run", path)
        return from_stored(RunHeader, content)
    except (OSError, json.JSONDecodeError, UnicodeError, TypeError) as error:
        raise InputError(f"{path} is damaged. Run again with another --out.") from error


def _stored(observed: Observed, path: Path) -> Observed:
    """Writes it, and returns it as it will be read."""
    columns: dict[str, Any] = {
        "name": pa.array(observed.names, pa.large_string()),
        "observed": observed.values,
    }
    if observed.scores is not None:
        columns["score"] = observed.scores
    if observed.steps is not None:
        columns[_STEPS] = np.array(observed.steps)
    metadata = files.arrow_metadata(
        "observed",
        facts=dict(observed.facts),
        notes=observed.notes,
        next_score=observed.next_score,
        epsilon=observed.epsilon,
        slack=observed.slack,
    )
    table = pa.table(columns | dict(observed.details), metadata=metadata)
    files.write_table(path, table)
    return _read_observed(path)


def _read_observed(path: Path) -> Observed:
    table, header = files.read_table(path, "observed")
    details = table.to_pydict()
    scores, steps = details.pop("score", None), details.pop(_STEPS, None)
    return Observed(
        names=details.pop("name"),
        values=np.array(details.pop("observed"), np.float64),
        scores=None if scores is None else np.array(scores, np.float64),
        details=details,
        facts=header["facts"],
        notes=tuple(header["notes"]),
        next_score=header["next_score"],
        epsilon=header["epsilon"],
        steps=None if steps is None else np.array(steps, np.float64),
        slack=header.get("slack"),
    )


def _read_hub(path: Path) -> State:
    table, header = files.read_table(path, "hub")
    return table["state"].to_numpy().reshape(header["shape"])
