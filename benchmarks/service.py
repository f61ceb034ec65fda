"""The service under many small jobs, and what it adds to one long job."""

import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from benchmarks.harness import in_turns, print_header, print_row
from tests.servers import serving

JOBS, CLIENTS, SMALL_EDGES = 200, 20, 1_000
LONG_EDGES, LONG_SECONDS = 1_000_000, 60
TEST: dict[str, Any] = {"null": fr.Polaris(), "statistic": fr.Homophily()}


class StatusCalls:
    """Times one status call every 50 ms, for as long as the block lasts."""

    def __init__(self, url: str, job: str) -> None:
        self.seconds: list[float] = []
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._ask, args=(fr.Client(url), job))

    def __enter__(self) -> "StatusCalls":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def _ask(self, client: fr.Client, job: str) -> None:
        while not self._over.wait(0.05):
            self.seconds.append(timed(lambda: client.status(job))[0])


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = work()
    return time.perf_counter() - start, outcome


def many_small_jobs(url: str, dataset: str) -> None:
    clients = [fr.Client(url) for _ in range(CLIENTS)]

    def run_share(number: int) -> list[tuple[float, str]]:
        def run(seed: int) -> str:
            job = clients[number].submit(dataset, **TEST, seed=seed)
            clients[number].result(job)
            return job

        return [timed(lambda seed=seed: run(seed)) for seed in range(number, JOBS, CLIENTS)]  # type: ignore[misc]

    with ThreadPoolExecutor(CLIENTS) as pool:
        seconds, shares = timed(lambda: list(pool.map(run_share, range(CLIENTS))))
    waits, jobs = zip(*(outcome for share in shares for outcome in share), strict=True)
    statuses = [clients[0].status(job) for job in set(jobs)]
    lost = JOBS - sum(status["state"] == "succeeded" for status in statuses)
    twice = sum(status["starts"] > 1 for status in statuses)
    print_header("Jobs", "Clients", "Lost", "Run twice", "Seconds", "Jobs a second", "Median wait")
    pace = f"{JOBS / seconds:.1f}", f"{statistics.median(waits):.2f} s"
    print_row([JOBS, CLIENTS, lost, twice, f"{seconds:.1f}", *pace])


def one_long_job(url: str, polled: str) -> StatusCalls:
    graph, client = generated_graph(LONG_EDGES), fr.Client(url)
    needs = fr.dry_run(graph, **TEST, chain="swap", engine="threads")
    sweeps = max(1, round(needs["sweeps"] * LONG_SECONDS / needs["expected_seconds"]))
    test = TEST | {"seed": 0, "sweeps": sweeps}
    results: list[fr.Result] = []

    def on_threads() -> None:
        results.append(fr.run(graph, **test, engine="threads"))

    def through_the_service() -> None:
        results.append(client.run(graph, **test))

    with StatusCalls(url, polled) as calls:  # They take processor time, so both sides pay for them.
        threads, service = in_turns(on_threads, through_the_service, turns=3)
    same = len({result.null_maxima.tobytes() for result in results}) == 1
    print_header("Edges", "Sweeps", "Threads", "Service, with upload", "Ratio", "Same result")
    times = f"{threads:.1f} s", f"{service:.1f} s", f"{service / threads:.2f}"
    print_row([f"{LONG_EDGES:,}", sweeps, *times, "yes" if same else "NO"])
    return calls


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
        client = fr.Client(server.url)
        dataset = client.upload(generated_graph(SMALL_EDGES))
        client.result(job := client.submit(dataset, **TEST))  # Starts Ray's workers.
        with StatusCalls(server.url, job) as idle:
            time.sleep(2)
        with StatusCalls(server.url, job) as crowded:
            many_small_jobs(server.url, dataset)
        busy = one_long_job(server.url, job)
    print_header("A status call", "Calls", "Median", "99th percentile", "Longest")
    for name, calls in (("idle", idle), ("small jobs", crowded), ("long job", busy)):
        marks = np.percentile(calls.seconds, [50, 99, 100])
        print_row([name, len(calls.seconds), *(f"{1000 * mark:.0f} ms" for mark in marks)])


if __name__ == "__main__":
    main()
