from tests.service.conftest import client, http  # noqa: F401
