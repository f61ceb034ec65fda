"""The files of the page's uploads, kept for a while so that they can be read in another way."""

import secrets
import shutil
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fewrs_server.core.problems import Problem

_SECONDS_KEPT = 3600


@dataclass
class Draft:
    folder: Path
    kind: str
    paths: list[str]
    names: list[str]
    """What the user calls each of `paths`."""
    options: dict[str, Any] = field(default_factory=dict)
    """As they were last given."""
    survey: dict[str, Any] = field(default_factory=dict)
    datasets: set[str] = field(default_factory=set)
    """The ids of what it has been read as."""
    used: float = field(default_factory=time.monotonic)

    @property
    def id(self) -> str:
        return self.folder.name


class Drafts:
    """None outlasts a restart, so they are no stored format."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._kept = folder, dict[str, Draft]()
        shutil.rmtree(folder)

    def new_folder(self) -> Path:
        folder = self._folder / secrets.token_hex(8)
        folder.mkdir(parents=True)
        return folder

    def keep(self, draft: Draft) -> None:
        self._kept[draft.id] = draft

    def get(self, draft_id: str) -> Draft:
        if not (draft := self._kept.get(draft_id)):
            detail = (
                "The file was kept for an hour, or until the service restarted. Upload it again."
            )
            raise Problem(404, "not-found", detail)
        draft.used = time.monotonic()
        return draft

    def behind(self, dataset_id: str) -> list[Draft]:
        """Those that were read as this data set, oldest first."""
        return [draft for draft in self._kept.copy().values() if dataset_id in draft.datasets]

    def drop(self, draft: Draft) -> None:
        self._kept.pop(draft.id, None)
        shutil.rmtree(draft.folder, ignore_errors=True)

    def expire(self) -> None:
        for draft in self._kept.copy().values():
            if time.monotonic() - draft.used > _SECONDS_KEPT:
                self.drop(draft)
