"""The Numba backends."""
