"""Numba's settings that the package cannot work under."""

from numba.core import config

from gpu_pfsp.errors import ResourceError


def check_compiler() -> None:
    if config.DISABLE_JIT:
        raise ResourceError(
            "NUMBA_DISABLE_JIT is set, but the search is vector code that runs only when compiled: "
            "unset it"
        )
