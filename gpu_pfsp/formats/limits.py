"""The largest file accepted. Each limit is checked before memory is spent on what it counts."""

from gpu_pfsp.errors import InputError

MOST_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 128 * 2**20
MOST_ROWS = 2_100_000
MOST_COLUMNS = 20_000
MOST_CELLS = 16_000_000
MOST_DEPTH = 8
MOST_INSTANCES = 10_000


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"the file passes the limit of {most:,} {what}")
