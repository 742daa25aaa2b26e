"""The largest instance accepted. Sizes are checked before anything is allocated for them."""

from gpu_pfsp.errors import InputError

MOST_JOBS = 10_000
MOST_MACHINES = 1_000
MOST_OPERATIONS = 2_000_000
MOST_SETUPS = 10_000_000
MOST_PERIODS = 1_000_000  # that weekly shifts may grow to, over all machines


def check_size(jobs: int, machines: int, *, setups: bool = False) -> None:
    for count, most, what in (
        (jobs, MOST_JOBS, "jobs"),
        (machines, MOST_MACHINES, "machines"),
        (jobs * machines, MOST_OPERATIONS, "operations"),
        (jobs * jobs * machines if setups else 1, MOST_SETUPS, "set-up times"),
    ):
        if count < 1:
            raise InputError(f"the instance has no {what}")
        if count > most:
            raise InputError(f"the instance has {count:,} {what}; the limit is {most:,}")
