"""Small results whose every time can be checked by hand."""

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
from tests.oracles import built_result

TIMES = [[3, 2], [1, 4], [2, 2]]
ORDER = (1, 2, 0)  # The jobs leave the last machine at 5, 7 and 9.
AWKWARD_NAMES = ["=1+1", "[bold]<b>", r"$\x$"]


def example(objective="makespan", blocking=False, times=TIMES, **fields):
    return built_result(Problem(Instance(times, **fields), objective, blocking=blocking), ORDER)


def in_hours():
    return example(times=[[f"{time}:00" for time in row] for row in TIMES], due=["8:30", None, 0])


def dated(**changes):
    """Open from 06:00 to 10:00. The second job skips Paint, and the first ends on Wednesday."""
    fields = {
        "times": [[3, 2], [1, None], [2, 5]],
        "job_names": ["007", "008", "009"],
        "machine_names": ["Saw", "Paint"],
        "due": [42, 2, None],
        "closed": [[[4, 24], [28, 48]]] * 2,
        "setups": [[[1] * 3] * 3, [[0] * 3] * 3],
        "start_date": "2027-01-04 06:00",
        "time_unit": "h",
        "notes": {"Customer": ["=Alpha", "<r>x</r>", None], "start": ["1", "2", "3"]},
        "reading": ["Machines: Saw, Paint", "warning: a row was left out"],
    }
    return example("tardiness", **fields | changes)


def without_schedule():
    return built_result(Problem(Instance(TIMES, deadline=[1, 1, 1], due=[1, 1, 1])), None)
