"""The speed of a proof alone: one thread, the cutoff at the optimum, no heuristics.

The time includes that of any table. With --beside, another checkout takes turns with this one. With
--pbb, the peer runs with each of its two rules, and the faster one counts. All times are medians.
"""

import contextlib
import re
import statistics
import sys
from pathlib import Path
from typing import Any, NamedTuple

import gpu_pfsp
from bench.checkout import Solver, solver_in
from bench.common import numbers, parser_for, print_table, write_json
from bench.peer import RULES, PeerRun, run_pbb
from gpu_pfsp.known.taillard import BEST_KNOWN

_WARM_UP = "22"  # compiles the kernels of the columns
_SPARE_SECONDS = 2  # for pbb's start, when its second rule is timed against its first


class Case(NamedTuple):
    name: str
    times: list[list[int]]
    optimum: int
    number: int | None  # among Taillard's, which are all that pbb is given


def cases(text: str) -> list[Case]:
    """From a list such as 17,21-23,VFR20_20_1,VFR30_15_1:22. The last keeps the first 22 jobs."""
    found = []
    for name in text.split(","):
        if match := re.fullmatch(r"VFR(\d+)_(\d+)_(\d+)(?::(\d+))?", name):
            jobs, machines, number, kept = map(int, match.groups(match[1]))
            times = gpu_pfsp.vrf(jobs, machines, number).ticks.times[:kept].tolist()
            best = gpu_pfsp.solve(times, backend="cpu").objective
            found.append(Case(name, times, int(best or 0), None))
            continue
        for number in numbers(name):
            times = gpu_pfsp.taillard(number).ticks.times.tolist()
            found.append(Case(f"ta{number:03}", times, BEST_KNOWN[number], number))
    return found


def solve_here(**keywords: Any) -> tuple[str, int, float]:
    result = gpu_pfsp.solve(**keywords)
    return result.status, result.nodes, result.seconds


def prove(solve: Solver, case: Case, threads: int = 1) -> tuple[int, float]:
    options = {"backend": "cpu", "threads": threads, "cutoff": case.optimum, "heuristic": "none"}
    status, nodes, seconds = solve(instance=case.times, **options)
    if status != "cutoff":
        raise SystemExit(f"{case.name} has a schedule below {case.optimum}")
    return nodes, seconds


def fastest_peer(binary: Path, number: int, rules: list[str]) -> PeerRun:
    runs: list[PeerRun] = []
    for rule in rules:
        patience = runs[0].seconds + _SPARE_SECONDS if runs else None
        if run := run_pbb(binary, number, BEST_KNOWN[number], 1, rule, patience):
            runs.append(run)
    return min(runs, key=lambda run: run.seconds)


def measure(case: Case, solvers: dict[str, Solver], repeats: int) -> dict[str, Any]:
    rounds = [{key: prove(solve, case) for key, solve in solvers.items()} for _ in range(repeats)]
    row: dict[str, Any] = {"instance": f"{case.name} {len(case.times)}x{len(case.times[0])}"}
    for key in solvers:
        seconds = statistics.median(each[key][1] for each in rounds)
        row[key] = {"nodes": rounds[0][key][0], "seconds": seconds}
    if "beside" in solvers:
        row["beside"]["ratio"] = statistics.median(r["beside"][1] / r["here"][1] for r in rounds)
    return row


def cells(row: dict[str, Any], others: list[str]) -> list[str | None]:
    shown: list[str | None] = [row["instance"]]
    for key in ["here", *others]:
        part = row.get(key)
        shown += [f"{part['nodes']:,}", f"{part['seconds']:.3f}"] if part else [None, None]
        if key != "here":
            shown.append(f"{part['ratio']:.2f}" if part else None)
    return shown


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--beside", type=Path, help="the folder of another checkout")
    parser.add_argument("--pbb", type=Path, help="the path of pbb's multicore binary, bb")
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES), help="pbb's")
    parser.add_argument("--instances", default="17,28,30,42,50", help=cases.__doc__)
    parser.add_argument("--scaling", help="instances to time on two threads too")
    parser.add_argument("--repeats", type=int, default=3, help="a time is the median of these")
    args, rows = parser.parse_args(arguments), []
    with contextlib.ExitStack() as stack:
        solvers: dict[str, Solver] = {"here": solve_here}
        if args.beside:
            solvers["beside"] = stack.enter_context(solver_in(args.beside))
        prove(solve_here, cases(_WARM_UP)[0])
        for case in cases(args.instances):
            rows.append(row := measure(case, solvers, args.repeats))
            if args.pbb and case.number:
                runs = [
                    fastest_peer(args.pbb, case.number, args.rules) for _ in range(args.repeats)
                ]
                peer = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
                row["pbb"] = peer._asdict() | {"ratio": peer.seconds / row["here"]["seconds"]}
            print(row, file=sys.stderr)
    others = [key for key in ("beside", "pbb") if any(key in row for row in rows)]
    header = [f"{key}: {column}" for key in others for column in ("nodes", "seconds", "ratio")]
    print_table(["Instance", "Nodes", "Seconds", *header], (cells(row, others) for row in rows))
    results: dict[str, Any] = {"proofs": rows, "mean_ratios": {}, "two_threads": {}}
    for key in others:
        mean = statistics.geometric_mean(row[key]["ratio"] for row in rows if key in row)
        results["mean_ratios"][key] = mean
        print(f"Geometric mean of the ratios to {key}: {mean:.2f}")
    for case in cases(args.scaling) if args.scaling else ():
        ratios = [
            prove(solve_here, case)[1] / prove(solve_here, case, 2)[1] for _ in range(args.repeats)
        ]
        results["two_threads"][case.name] = ratios
        print(
            f"Two threads over one on {case.name}: median {statistics.median(ratios):.2f}, "
            f"from {min(ratios):.2f} to {max(ratios):.2f}"
        )
    write_json(args.out, "proofs", results)


if __name__ == "__main__":
    main()
