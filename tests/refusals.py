"""Checks a refusal's message as it was written, with flags."""

import re
from contextlib import contextmanager

import pytest

from fewrs_ray.core.errors import InputError, with_flags


@contextmanager
def refused(pattern):
    with pytest.raises(InputError) as caught:
        yield caught
    assert re.search(pattern, with_flags(caught.value))
