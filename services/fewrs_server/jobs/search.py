"""The jobs as the page lists them, each with its question and verdict, and their search."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fewrs_ray.report.reading import Reading
from fewrs_ray.report.wording import verdict
from fewrs_server.forms.questions import titles
from fewrs_server.jobs.outputs import read_result
from fewrs_server.jobs.stored import Job, Jobs

_READ_AT_ONCE = 200


class Entry(NamedTuple):
    job: Job
    question: str
    verdict: str
    """Empty unless it succeeded."""

    def mentions(self, words: str) -> bool:
        job = self.job
        names = (job.spec["statistic"]["name"], job.spec["null"]["name"], job.id, job.dataset)
        text = " ".join([job.dataset_name, self.question, self.verdict, job.state, *names])
        return all(word in text.casefold() for word in words.casefold().split())


def search(
    jobs: Jobs, words: str, limit: int, cursor: int | None
) -> tuple[list[Entry], int | None]:
    """The newest that mention all the words, and the cursor of the next page if there is one."""
    found = list(islice((one for one in _entries(jobs, cursor) if one.mentions(words)), limit + 1))
    return found[:limit], found[limit - 1].job.number if found[limit:] else None


def _entries(jobs: Jobs, cursor: int | None) -> Iterator[Entry]:
    while True:
        page, cursor = jobs.page(_READ_AT_ONCE, cursor)
        for job in page:
            said = _verdict_in(jobs.folder(job.id)) if job.state == "succeeded" else ""
            yield Entry(job, titles("statistic", job.spec["statistic"]), said)
        if cursor is None:
            return


@lru_cache(maxsize=50_000)
def _verdict_in(folder: Path) -> str:
    try:
        return verdict(Reading(read_result(folder)))
    except (OSError, ValueError):  # One job that was just deleted must not take the list with it.
        return "The result cannot be read."
