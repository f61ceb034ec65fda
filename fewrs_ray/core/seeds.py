"""Random streams that depend on (seed, role, index) alone."""

import secrets
from enum import IntEnum

import numpy as np


class Role(IntEnum):
    """What a stream is for. Stored runs hold these numbers."""

    RESAMPLE = 0
    HOLDOUT = 1
    HUB = 2


def stream(seed: int, role: Role, index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(role), index)))


def fresh_seed() -> int:
    # Short enough to retype, and exact in any JSON parser.
    return secrets.randbits(40)
