import pytest

from tests.browser import browser  # noqa: F401
from tests.report.results import EVERY_SHAPE


@pytest.fixture(scope="session", params=EVERY_SHAPE)
def any_result(request):
    return EVERY_SHAPE[request.param]()
