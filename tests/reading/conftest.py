import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file and gives its path. The name says nothing of the format."""

    def save(content, name="data"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
