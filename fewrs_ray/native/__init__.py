"""Numba primitives that the kernels share."""
