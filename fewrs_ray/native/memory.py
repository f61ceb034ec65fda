"""Memory laid out for kernels."""

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.native.intrinsics import LINE_WORDS


def aligned_words(count: int) -> Ints:
    """Zeros that start on a cache line."""
    words = np.zeros(count + LINE_WORDS, np.int64)
    start = -words.ctypes.data // 8 % LINE_WORDS
    return words[start : start + count]
