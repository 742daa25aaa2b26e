"""The speed of a proof alone: one thread, the cutoff at the optimum, no heuristics.

With --pbb, the peer runs beside us with each of its two rules, and the faster one counts.
"""

import statistics
from pathlib import Path
from typing import Any

import gpu_pfsp
from bench.best_known import BEST_KNOWN
from bench.common import numbers, parser_for, print_table, write_json
from bench.peer import RULES, PeerRun, run_pbb

_SPARE_SECONDS = 2  # for pbb's start, when its second rule is timed against its first


def prove(number: int, threads: int) -> gpu_pfsp.Result:
    instance, cutoff = gpu_pfsp.taillard(number), BEST_KNOWN[number]
    result = gpu_pfsp.solve(
        instance, backend="cpu", threads=threads, cutoff=cutoff, heuristic="none"
    )
    if result.status != "cutoff":
        raise SystemExit(f"{instance.name} has a schedule below {cutoff}: {result.order}")
    return result


def fastest_peer(binary: Path, number: int) -> PeerRun:
    runs: list[PeerRun] = []
    for rule in reversed(RULES):
        patience = runs[0].seconds + _SPARE_SECONDS if runs else None
        if run := run_pbb(binary, number, BEST_KNOWN[number], 1, rule, patience):
            runs.append(run)
    return min(runs, key=lambda run: run.seconds)


def measure(number: int, repeats: int, pbb: Path | None) -> dict[str, Any]:
    instance, results = gpu_pfsp.taillard(number), [prove(number, 1) for _ in range(repeats)]
    row: dict[str, Any] = {
        "instance": f"{instance.name} {instance.jobs}x{instance.machines}",
        "nodes": results[0].nodes,
        "seconds": statistics.median(result.seconds for result in results),
    }
    if pbb:
        peer = fastest_peer(pbb, number)
        row |= {"pbb": peer._asdict(), "ratio": peer.seconds / row["seconds"]}
    return row


def cells(row: dict[str, Any]) -> list[str]:
    ours = [row["instance"], f"{row['nodes']:,}", f"{row['seconds']:.3f}"]
    ours.append(f"{row['nodes'] / row['seconds'] / 1e6:.1f}")
    if peer := row.get("pbb"):
        ours += [peer["rule"], f"{peer['nodes']:,}", f"{peer['seconds']:.2f}"]
        ours.append(f"{row['ratio']:.1f}")
    return ours


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--pbb", type=Path, help="the path of pbb's multicore binary, bb")
    parser.add_argument("--instances", type=numbers, default="17,28,30,42,50")
    parser.add_argument("--scaling", type=numbers, default="22", help="time on two threads too")
    parser.add_argument("--repeats", type=int, default=3, help="our time is the median of these")
    args = parser.parse_args()
    rows = [measure(number, args.repeats, args.pbb) for number in args.instances]
    header = ["Instance", "Nodes", "Seconds", "M nodes/s"]
    peer_header = ["pbb rule", "pbb nodes", "pbb seconds", "Ratio"] if args.pbb else []
    print_table(header + peer_header, map(cells, rows))
    results: dict[str, Any] = {"proofs": rows, "two_threads": {}}
    if args.pbb:
        results["mean_ratio"] = statistics.geometric_mean(row["ratio"] for row in rows)
        print(f"Geometric mean of pbb's time over ours: {results['mean_ratio']:.1f}")
    for number in args.scaling:
        ratios = [prove(number, 1).seconds / prove(number, 2).seconds for _ in range(args.repeats)]
        results["two_threads"][f"ta{number:03}"] = ratios
        print(
            f"Two threads over one on ta{number:03}: median {statistics.median(ratios):.2f}, "
            f"from {min(ratios):.2f} to {max(ratios):.2f}"
        )
    write_json(args.out, "proofs", results)


if __name__ == "__main__":
    main()
