"""Problems that a student with a textbook would try: few machines, few kinds of job, shifts.

Each is drawn from the seed, and solved from scratch.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import gpu_pfsp
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem

Fields = Callable[[np.random.Generator, np.ndarray], dict[str, Any]]


class Case(NamedTuple):
    jobs: int
    machines: int
    fields: tuple[Fields, ...] = ()  # Each may also change the times.
    objective: str = "makespan"
    blocking: bool = False
    no_wait: bool = False


def _three_types(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    times[:] = times[np.arange(len(times)) % 3]
    return {}


def _few_times(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    times[:] = rng.choice([10, 20, 30], times.shape)
    return {}


def _due(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    load = int(times.sum(axis=0).max())
    return {"due": rng.integers(load // 5, load * 7 // 10, len(times))}


def _weights(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    return {"weights": rng.integers(1, 11, len(times))}


def _releases(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    return {"release": rng.integers(0, times.sum(axis=0).max() * 2 // 3, len(times))}


def _families(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    family = rng.integers(0, 4, len(times))
    changes = rng.integers(20, 60, (times.shape[1], 4, 4)) * (1 - np.eye(4, dtype=int))
    return {"setups": changes[:, family][:, :, family]}


def _setups(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    return {"setups": rng.integers(1, 50, (times.shape[1], len(times), len(times)))}


def _nights(opens: int) -> list[list[int]]:
    return [[1440 * day + opens, 1440 * (day + 1)] for day in range(40)]


def _shifts(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    return {"closed": [_nights(480)] * times.shape[1]}


def _own_shifts(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    return {"closed": [_nights(rng.choice([420, 480, 600])) for _ in times.T]}


def _one_lag(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    lags = np.zeros_like(times)
    lags[rng.integers(len(times)), 1] = 60
    return {"lags": lags}


def _one_zero(rng: np.random.Generator, times: np.ndarray) -> dict[str, Any]:
    times[rng.integers(len(times)), 2] = 0
    return {}


CASES = {
    "makespan, 10000x2": Case(10_000, 2),
    "makespan, 1000x3": Case(1000, 3),
    "blocking, 200x2": Case(200, 2, blocking=True),
    "no-wait, 200x3": Case(200, 3, no_wait=True),
    "no-wait, set-ups, 100x5": Case(100, 5, (_setups,), no_wait=True),
    "3 types, makespan, 60x10": Case(60, 10, (_three_types,)),
    "3 types, flow time, 30x5": Case(30, 5, (_three_types,), "flowtime"),
    "3 types, blocking, 30x5": Case(30, 5, (_three_types,), blocking=True),
    "3 types, no-wait, 60x5": Case(60, 5, (_three_types,), no_wait=True),
    "3 distinct times, makespan, 50x10": Case(50, 10, (_few_times,)),
    "3 distinct times, flow time, 30x2": Case(30, 2, (_few_times,), "flowtime"),
    "shifts and one lag, 20x5": Case(20, 5, (_shifts, _one_lag)),
    "shifts and one 0, 20x5": Case(20, 5, (_shifts, _one_zero)),
    "shifts and one lag, 50x10": Case(50, 10, (_shifts, _one_lag)),
    "different shifts, 20x5": Case(20, 5, (_own_shifts,)),
    "different shifts, 50x5": Case(50, 5, (_own_shifts,)),
    "shifts, tardiness, 30x5": Case(30, 5, (_shifts, _due), "tardiness"),
    "weighted flow time, 200x1": Case(200, 1, (_weights,), "flowtime"),
    "lateness, releases, 100x1": Case(100, 1, (_due, _releases), "lateness"),
    "flow time, releases, 30x1": Case(30, 1, (_releases,), "flowtime"),
    "tardiness, 30x1": Case(30, 1, (_due,), "tardiness"),
    "tardiness, 50x1": Case(50, 1, (_due,), "tardiness"),
    "weighted tardiness, 30x1": Case(30, 1, (_due, _weights), "tardiness"),
    "set-ups, 100x1": Case(100, 1, (_setups,)),
    "family set-ups, 40x1": Case(40, 1, (_families,)),
    "family set-ups, 30x3": Case(30, 3, (_families,)),
    "late jobs, 100x1": Case(100, 1, (_due,), "late-jobs"),
    "late jobs, 25x3": Case(25, 3, (_due,), "late-jobs"),
    "set-up time, families, 60x5": Case(60, 5, (_families,), "setup"),
    "set-up time, 20x3": Case(20, 3, (_setups,), "setup"),
    "flow time, 30x2": Case(30, 2, (), "flowtime"),
    "lateness, 50x2": Case(50, 2, (_due,), "lateness"),
    "releases, 100x2": Case(100, 2, (_releases,)),
    "blocking, 30x3": Case(30, 3, blocking=True),
}


def problem_of(name: str, seed: int) -> Problem:
    case, rng = CASES[name], np.random.default_rng([seed, *name.encode()])
    times = rng.integers(1, 100, (case.jobs, case.machines))
    fields = {key: value for draw in case.fields for key, value in draw(rng, times).items()}
    instance = gpu_pfsp.Instance(times, **fields)
    return Problem(instance, OBJECTIVES[case.objective], case.no_wait, case.blocking)


def measure(name: str, seed: int, seconds: float, threads: int) -> dict[str, Any]:
    problem = problem_of(name, seed)
    result = gpu_pfsp.solve(
        problem.instance,
        objective=problem.objective.name,
        **problem.flags,
        backend="cpu",
        threads=threads,
        time_limit=seconds,
    )
    proof = f"{result.seconds:.2f}" if result.status == "optimal" else None
    row = {"case": name, "proof": proof, "objective": result.objective, "gap": f"{result.gap:.2%}"}
    print(*row.values(), file=sys.stderr)
    return row


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--cases", nargs="+", default=[""], help="words that their names contain")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(arguments)
    names = [name for name in CASES if any(word in name for word in args.cases)]
    rows = [measure(name, args.seed, args.seconds, args.threads) for name in names]
    print_table(["Case", "Proof, s", "Schedule", "Gap"], (list(row.values()) for row in rows))
    write_json(args.out, "textbook", {"seconds": args.seconds, "cases": rows})


if __name__ == "__main__":
    main()
