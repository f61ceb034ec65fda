"""Today's service takes over each release's state, and answers that release's client."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.releases import surface
from tests.releases.cases import (
    HERE,
    RELEASES,
    UPLOADS,
    assert_kept,
    data_of,
    doubts_guarantee,
    pinned,
    start_times,
    upload_arguments,
)
from tests.servers import serving

every_kind = pytest.mark.parametrize("kind", UPLOADS)

OLD_PROGRAM = """
import json, sys
import fewrs_ray as fr

url, uploads, runs = sys.argv[1], json.loads(sys.argv[2]), json.loads(sys.argv[3])
answers = {"source": fr.__file__}
with fr.Client(url) as client:
    for kind, options in uploads.items():
        file, test = options.pop("file"), runs[kind]
        del test["data"]
        job = client.submit(client.upload(file, kind=kind, **options), **test)
        data = getattr(fr, "read_" + kind)(file, **options)
        results = client.result(job), client.run(data, **test)
        answers[kind] = [[result.to_dict(), repr(result)] for result in results]
print(json.dumps(answers))
"""


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def server(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    shutil.copytree(release / "state", folder / "state")
    with serving(folder, "--cpus=2", "--keep-days=100000") as running:
        yield running


def test_routes_and_their_fields_stay(release, http):
    today = surface.routes(http.get("/openapi.json").json())
    for route, parts in pinned(release, "surface")["routes"].items():
        assert set(parts) - set(today[route]) == set(), route


def test_the_unfinished_job_goes_on(release, client):
    job = pinned(release, "service")["unfinished"]
    result = client.result(job["id"]).to_dict()
    assert_kept(job["result"], result)
    assert not doubts_guarantee(result)
    kept = start_times(release / "state" / "jobs" / job["id"])
    assert kept < set(client.resamples(job["id"], holdout=True)["started"].to_pylist())


@every_kind
def test_a_finished_job_gives_all_that_it_gave(release, kind, client, http):
    then = pinned(release, "service")["finished"][kind]
    job = then["status"]["id"]
    assert_kept(then["status"], client.status(job))
    assert_kept(then["result"], client.result(job).to_dict())
    assert client.resamples(job)["maximum"].to_pylist() == then["result"]["null_maxima"]
    for page in (f"/jobs/{job}", f"/v1/jobs/{job}/report", f"/v1/jobs/{job}/result.csv"):
        assert http.get(page).status_code == 200


@every_kind
def test_a_finished_job_is_reused_and_extended(release, kind, client):
    then = pinned(release, "service")["finished"][kind]
    job, (changes, extended) = then["status"]["id"], then["extended"]
    unchanged = client.result(client.submit(reuse=job)).to_dict()
    assert_kept(then["result"], unchanged)
    assert not doubts_guarantee(unchanged)
    assert_kept(extended, client.result(client.submit(reuse=job, **changes)).to_dict())


@every_kind
def test_a_data_set_keeps_its_content_and_hash(release, kind, client, http):
    then, stored = pinned(release, "service")["datasets"][kind], pinned(release, "runs")[kind]
    assert_kept(then, http.get(f"/v1/datasets/{then['id']}").json())
    assert http.get(f"/datasets/{then['id']}").status_code == 200
    test = {name: value for name, value in stored["case"].items() if name != "data"}
    for data in (then["id"], data_of(release, kind)):
        assert_kept(stored["result"], client.run(data, **test).to_dict())
    file, options = upload_arguments(release, kind)
    assert client.upload(file, kind=kind, **options) == then["id"]


def test_the_released_client_works(release, server, tmp_path):
    git = ["git", "archive", release.name, "fewrs_ray"]
    archive = shutil.which("git") and subprocess.run(git, cwd=HERE.parents[1], capture_output=True)
    if not archive or archive.returncode:
        pytest.skip(f"the client's source comes from git, whose history lacks {release.name}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tmp_path, check=True)
    runs = pinned(release, "runs")
    cases = {kind: runs[kind]["case"] for kind in UPLOADS}
    ended = subprocess.run(
        [sys.executable, "-c", OLD_PROGRAM, server.url, json.dumps(UPLOADS), json.dumps(cases)],
        cwd=release / "inputs",
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    answers = json.loads(ended.stdout)
    assert answers.pop("source").startswith(str(tmp_path))
    for kind in UPLOADS:
        for result, text in answers[kind]:
            assert_kept(runs[kind]["result"], result)
            assert f"{result['n_resamples']} resamples" in text
