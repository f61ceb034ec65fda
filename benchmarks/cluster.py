"""Compose's commands on hosts in network namespaces, with faults. It needs root on Linux.

python -m benchmarks.cluster [load] [silence] [head] [autoscaler]
"""

import json
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from benchmarks.harness import print_header, print_row
from benchmarks.service import CLIENTS, JOBS, SMALL_EDGES, TEST
from tests import hosts
from tests.engines.plugin.paced import Paced
from tests.servers import still_running, wait_until

GRAPH = generated_graph(SMALL_EDGES)
PATIENCE = 600


def paced(seconds: float, n_resamples: int) -> dict[str, Any]:
    """Its resamples sleep, so that hosts which share this machine's cores slow no other."""
    null = Paced(folder="none", seconds=seconds)
    return {"null": null, "statistic": "homophily", "seed": 0, "n_resamples": n_resamples}


def is_right(client: fr.Client, job: str, test: dict[str, Any]) -> bool:
    unpaced = {"null": Paced(folder="none")} if isinstance(test["null"], Paced) else {}
    expected = fr.run(GRAPH, **test | unpaced, engine="threads").null_maxima
    return client.result(job).null_maxima.tolist() == expected.tolist()


def stored_twice(rows: list[dict[str, Any]]) -> int:
    return len(rows) - len({(row["role"], row["index"]) for row in rows})


def longest_idle(rows: list[dict[str, Any]], since: float) -> float:
    """The longest time after `since` in which no resample ran. Hubs count as idleness."""
    longest = 0.0
    for started, ended in sorted((row["started"], row["ended"]) for row in rows):
        longest, since = max(longest, started - since), max(since, ended)
    return longest


def wait_for_resamples(client: fr.Client, job: str, count: int) -> None:
    wait_until(lambda: client.status(job)["progress"]["done"] >= count, PATIENCE)


@contextmanager
def two_workers() -> Iterator[tuple[fr.Client, hosts.Host, hosts.Host]]:
    """Yields the client, the service's host and that of one worker. Each worker has one core."""
    with hosts.network() as network:
        service = network.start_service()
        workers = [network.start_worker(name) for name in ("worker1", "worker2")]
        with service.entered():
            hosts.wait_for_service()
            client = fr.Client(hosts.URL, hosts.TOKEN)

            def have_both_worked() -> bool:
                client.result(job := client.submit(GRAPH, **TEST))
                return len({row["node"] for row in service.stored_rows(job)}) == 2

            wait_until(have_both_worked, PATIENCE)
            yield client, service, workers[0]


def load() -> None:
    """A worker is cut off for good once half of the jobs have ended."""
    with two_workers() as (client, service, worker), ThreadPoolExecutor(CLIENTS) as pool:
        dataset, jobs, started = client.upload(GRAPH), dict[int, str](), time.time()

        def run_share(first: int) -> None:
            with fr.Client(hosts.URL, hosts.TOKEN) as own:
                for seed in range(first, JOBS, CLIENTS):
                    job = own.submit(dataset, **TEST, seed=seed)
                    own.result(job)
                    jobs[seed] = job

        shares = [pool.submit(run_share, first) for first in range(CLIENTS)]
        wait_until(lambda: len(jobs) >= JOBS // 2, PATIENCE)
        worker.set_link("down")
        cut = time.time()
        failures = [error for share in shares if (error := share.exception())]
        seconds = time.time() - started
        rows = [service.stored_rows(job) for job in jobs.values()]
        right = sum(is_right(client, job, TEST | {"seed": seed}) for seed, job in jobs.items())
    every = [row for of_a_job in rows for row in of_a_job]
    print_header("Jobs", "Lost", "As on threads", "Resamples", "Twice", "Longest idle", "Seconds")
    counts = JOBS, JOBS - len(jobs), right, len(every), sum(map(stored_twice, rows))
    print_row([*counts, f"{longest_idle(every, cut):.1f} s", f"{seconds:.0f}"])
    print(*failures, sep="\n")


def silence() -> None:
    """A worker is cut off for longer than Ray waits, and then comes back as a new node."""
    with two_workers() as (client, service, worker):
        job = client.submit(GRAPH, **(test := paced(0.5, 300)))
        wait_for_resamples(client, job, 10)
        worker.set_link("down")
        cut = time.time()
        time.sleep(80)
        worker.set_link("up")
        right, rows = is_right(client, job, test), service.stored_rows(job)
    print_header("Resamples by node", "As on threads", "Twice", "Longest idle")
    by_node = list(Counter(row["node"] for row in rows).values())
    print_row([by_node, right, stored_twice(rows), f"{longest_idle(rows, cut):.1f} s"])


def head() -> None:
    """The head's control process is killed, and later every host at once."""
    with two_workers() as (client, service, _):
        job = client.submit(GRAPH, **(test := paced(0.5, 60)))
        wait_for_resamples(client, job, 10)
        next(one for one in service.processes() if one.name() == "gcs_server").kill()
        wait_until(lambda: len(service.events("ready")) == 2, PATIENCE)
        wait_for_resamples(client, job, client.status(job)["progress"]["done"] + 5)
        service.network.reboot()
        hosts.wait_for_service()
        right, rows = is_right(client, job, test), service.stored_rows(job)
        print_header("Starts of the job", "As on threads", "Twice")
        print_row([client.status(job)["starts"], right, stored_twice(rows)])


def autoscaler() -> None:
    """Two jobs under Ray's autoscaler, whose local provider starts nodes on the head's host."""
    head_id, node = "f" * 51 + "00000", {"CPU": 1, "memory": 10**9, "object_store_memory": 10**8}
    provider = {"type": "external", "module": "local_nodes.Provider", "use_node_id_as_ip": True}
    provider |= dict.fromkeys(("disable_node_updaters", "disable_launch_config_check"), True)
    config = {
        "cluster_name": "fewrs",
        "provider": provider | {"gcs_address": "service:6379", "launch_multiple": True},
        "max_workers": 2,
        "idle_timeout_minutes": 0.2,
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "chains": {"resources": node, "node_config": {}, "min_workers": 0, "max_workers": 2},
        },
    }
    stages = "initialization setup head_setup worker_setup head_start_ray worker_start_ray"
    config |= {f"{stage}_commands": [] for stage in stages.split()}
    config |= {"file_mounts": {}, "cluster_synced_files": []}
    env = {"FEWRS_AUTOSCALE_TO": "1GB", "RAY_FAKE_CLUSTER": "1", "RAY_enable_autoscaler_v2": "1"}
    env |= dict.fromkeys(("RAY_CLOUD_INSTANCE_ID", "RAY_OVERRIDE_NODE_ID_FOR_TESTING"), head_id)
    with hosts.network() as network:
        (path := network.folder / "autoscaling.json").write_text(json.dumps(config))
        service = network.start_service(f"--autoscaling-config={path}", env)

        def n_workers() -> int:
            return sum(one.name() == "raylet" for one in still_running(service.processes())) - 1

        with service.entered():
            hosts.wait_for_service()
            client, before = fr.Client(hosts.URL, hosts.TOKEN), n_workers()
            jobs = [client.submit(GRAPH, **paced(1, 80)) for _ in range(2)]
            right = all(is_right(client, job, paced(1, 80)) for job in jobs)
            ended = time.time()
            used = {row["node"] for job in jobs for row in service.stored_rows(job)}
            wait_until(lambda: not n_workers(), PATIENCE, "the workers to be released")
    print_header("Workers before", "Workers used", "As on threads", "All released after")
    print_row([before, len(used), right, f"{time.time() - ended:.0f} s"])


def main() -> None:
    if reason := hosts.why_no_hosts():
        raise SystemExit(reason)
    scenarios = {scenario.__name__: scenario for scenario in (load, silence, head, autoscaler)}
    for name in sys.argv[1:] or scenarios:
        scenarios[name]()


if __name__ == "__main__":
    main()
