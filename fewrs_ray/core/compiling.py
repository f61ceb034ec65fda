"""Lets a progress display say that kernels are compiling, without importing Numba."""

import threading

in_progress = threading.Event()
