"""The Ray that the product starts for itself."""

import ipaddress
import os
import re
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pyarrow as pa
import pytest

import fewrs_ray as fr
from fewrs_ray.engines import launcher
from tests.engines.records import records_in
from tests.small_data import random_graph


@pytest.fixture(scope="module")
def ray():
    launcher.start_embedded(cpus=3)
    yield sys.modules["ray"]
    sys.modules["ray"].shutdown()


def is_loopback(text):
    address = ipaddress.ip_address(text)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def baskets():
    rng = np.random.default_rng(0)
    return fr.read_transactions([set(rng.choice(list("abcdefgh"), 3)) for _ in range(200)])


def table():
    rng = np.random.default_rng(0)
    columns = {name: rng.choice(list("uvw"), 200).tolist() for name in "abcy"}
    return fr.read_table(pa.table(columns), target="y", positive="u")


@pytest.mark.parametrize(
    ("make_data", "null", "statistic"),
    [
        (random_graph, "cm", fr.Homophily()),
        (random_graph, "polaris", fr.Homophily(top_nodes=5)),
        (baskets, "gmmt", fr.FrequentItemsets(min_count=8, by_size=True)),
        (baskets, "alice", fr.EachItemset(min_count=8)),
        (baskets, "independent", fr.FrequentItemsets(min_count=8)),
        (table, "permutation", fr.Subgroups()),
        (lambda: np.arange(40), lambda x, rng: rng.permutation(x), lambda x: x[:3]),
    ],
)
def test_one_seed_gives_one_result_anywhere(ray, make_data, null, statistic):
    results = [
        fr.run(make_data(), null=null, statistic=statistic, seed=3, engine=engine, workers=workers)
        for engine in ("threads", "ray")
        for workers in (1, 2, 3)
    ]
    assert len(set(results[0].null_maxima)) > 1
    assert all(result.to_dict() == results[0].to_dict() for result in results)


def test_a_running_ray_is_used_unasked(ray, tmp_path):
    fr.run(random_graph(), null="cm", statistic="homophily", out=tmp_path)
    assert {record.node for record in records_in(tmp_path)} == {ray.nodes()[0]["NodeID"]}


def test_every_listener_is_on_loopback(ray):
    fr.run(random_graph(), null="cm", statistic="homophily")
    addresses = []
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        try:
            addresses += [connection.laddr.ip for connection in process.net_connections()]
        except psutil.NoSuchProcess:
            continue
    assert len(addresses) > 5
    assert all(map(is_loopback, addresses))


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
def test_it_contacts_nothing_else_and_leaves_the_home_alone(tmp_path):
    home, trace = tmp_path / "home", tmp_path / "trace"
    home.mkdir()
    program = (
        "import time, fewrs_ray as fr; from fewrs_ray.engines import launcher;"
        "launcher.start_embedded(dashboard=True);"
        "fr.run(1, null=lambda x, rng: rng.random(), statistic=float); time.sleep(3)"
    )
    tracer = ["strace", "-f", "-qq", "--seccomp-bpf", "-e", "trace=connect,bind,sendto,sendmsg"]
    environment = {name: value for name, value in os.environ.items() if name[:4] != "RAY_"}
    subprocess.run(
        [*tracer, "-o", trace, sys.executable, "-c", program],
        env=environment | {"HOME": str(home)},
        check=True,
        timeout=300,
    )
    calls = trace.read_text(errors="replace")
    addresses = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', calls)
    assert len(addresses) > 20
    assert {address for address in addresses if not is_loopback(address)} == set()
    assert list(home.iterdir()) == []


def test_a_users_fault_arrives_as_a_message(ray):
    def own(statistic):
        return fr.run(np.arange(5), null=lambda x, rng: rng.permutation(x), statistic=statistic)

    with pytest.raises(fr.InputError, match=r"^Your statistic raised ZeroDivisionError"):
        own(lambda x: 1 / int(x[4]))
    lock = threading.Lock()
    with pytest.raises(fr.InputError, match="cannot be sent to Ray"):
        own(lambda x: lock.locked())


def test_a_task_that_always_dies_is_given_up(ray):
    with pytest.raises(fr.FewrsError, match="failed 5 times"):
        fr.run(1, null=lambda x, rng: os._exit(1), statistic=float, workers=1)


def test_a_small_job_ends_while_a_large_one_holds_every_core(ray, tmp_path):
    release = tmp_path / "release"

    def held(data, rng):
        (tmp_path / f"holding-{os.getpid()}").touch()
        while not release.exists():
            time.sleep(0.05)
        return rng.random()

    large = threading.Thread(target=lambda: fr.run(1, null=held, statistic=float))
    large.start()
    try:
        while len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.05)
        small = fr.run(random_graph(), null="cm", statistic="homophily")
        assert len(small.null_maxima) == 59
        assert large.is_alive()
    finally:
        release.touch()
        large.join()
