import shutil

import pytest

import fewrs_ray as fr
from tests.servers import serving
from tests.service.helpers import GRAPH, RELEASED, TOKEN, WITH_PLUGIN, http_for


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """With the plug-in installed, and upgraded: it takes over what the first release left."""
    folder = tmp_path_factory.mktemp("service")
    shutil.copytree(RELEASED, folder / "state")
    with serving(
        folder, "--cpus=2", "--keep-days=100000", dashboard=True, env=WITH_PLUGIN
    ) as running:
        yield running
    assert not running.events("restarting"), f"It crashed. Its log is in {folder}."


@pytest.fixture(scope="package")
def strict(tmp_path_factory):
    """With a token, a data folder and low limits."""
    folder = tmp_path_factory.mktemp("strict")
    (folder / "data").mkdir()
    limits = "--max-upload=1MB --max-unpacked=2MB --max-line=10kB --max-resamples=500"
    sharing = "--cpus=2 --memory=200MB --jobs=1 --queue=2"
    arguments = [*limits.split(), *sharing.split(), "--data-folder", folder / "data"]
    with serving(folder, *arguments, env=WITH_PLUGIN | {"FEWRS_TOKEN": TOKEN}) as running:
        running.data = folder / "data"
        yield running
    assert not running.events("restarting"), f"It crashed. Its log is in {folder}."


@pytest.fixture
def http(server):
    with http_for(server.url) as session:
        yield session


@pytest.fixture
def client(server):
    with fr.Client(server.url) as session:
        yield session


@pytest.fixture
def dataset(client):
    return client.upload(GRAPH)


@pytest.fixture
def gate(tmp_path):
    """Shut: a job of `held(gate)` runs until the file is removed."""
    path = tmp_path / "gate"
    path.touch()
    yield path
    path.unlink(missing_ok=True)
