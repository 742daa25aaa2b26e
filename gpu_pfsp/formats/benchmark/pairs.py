"""Times written as machine and time pairs, a line for each job, counted from 0 or from 1."""

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.values.spelling import whole

PAIRS = "a row is a job in machine and time pairs"


def is_route(cells: list[str], machines: int) -> bool:
    """Whether every other number names a machine, and each machine once."""
    if len(cells) != 2 * machines:
        return False
    named = set(map(whole, cells[::2]))
    return named in (set(range(machines)), set(range(1, machines + 1)))


def read_pairs(pairs: Cells, draft: Draft) -> str:
    if draft.request.jobs_in == "columns":
        raise InputError("--jobs-in columns does not fit: a row of machine and time pairs is a job")
    route = [whole(text) or 0 for text in pairs.text[0, ::2]]
    for job, cells in enumerate(pairs.text.tolist()):
        for step, machine in enumerate(map(whole, cells[::2])):
            if machine != route[step]:
                why = "; jobs that take different routes are a job shop, not a flow shop"
                raise InputError(
                    f"{pairs.place(job, 2 * step)}: expected machine {route[step]} as for "
                    f"job 1, found {quote(cells[2 * step])}{why * is_route(cells, len(route))}"
                )
    if route != sorted(route):
        draft.names["machine_names"] = [f"M{number + 1 - min(route)}" for number in route]
    draft.numbers["times"] = pairs[:, 1::2]
    return PAIRS
