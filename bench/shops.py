"""Proofs and gaps on shops whose jobs differ in size, drawn as `bench/generated.py` describes.

With --pbb, the peer gets the same time and threads, from NEH, with each setting that is named.
"""

import argparse
import itertools
import sys
from pathlib import Path
from statistics import mean
from typing import Any

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from bench.generated import KINDS, SHOP_KINDS, SHOP_SIZES, times_of
from bench.peer import BOUNDS, RULES, run_pbb


def size(text: str) -> tuple[int, int]:
    jobs, machines = map(int, text.split("x"))
    return jobs, machines


def measure(
    kind: str, shape: tuple[int, int], seed: int, args: argparse.Namespace
) -> dict[str, Any]:
    times = times_of(kind, *shape, seed)
    result = gpu_pfsp.solve(times, backend="cpu", threads=args.threads, time_limit=args.seconds)
    row: dict[str, Any] = {
        "shop": f"{kind} {shape[0]}x{shape[1]}" + f" /{seed}" * bool(seed),
        "proved": result.status == "optimal",
        "seconds": result.seconds,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
    }
    for bound, rule in itertools.product(args.bounds, args.rules) if args.pbb else ():
        run = run_pbb(args.pbb, times, None, args.threads, rule, args.seconds, bound)
        row[f"pbb, {bound}, {rule}"] = run is not None
    print(*row.values(), file=sys.stderr)
    return row


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=SHOP_KINDS)
    parser.add_argument("--sizes", nargs="+", type=size, default=SHOP_SIZES, help="such as 50x10")
    parser.add_argument("--seeds", type=numbers, default="0", help="such as 1-3")
    parser.add_argument("--pbb", type=Path, help="the path of pbb's multicore binary, bb")
    parser.add_argument("--bounds", nargs="+", choices=BOUNDS, default=list(BOUNDS), help="pbb's")
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES), help="pbb's")
    args = parser.parse_args(arguments)
    rows = [
        measure(kind, shape, seed, args)
        for seed in args.seeds
        for kind in args.kinds
        for shape in args.sizes
    ]
    print_table(
        ["Shop", "Proof, s", "Schedule", "Bound", "Gap"],
        (
            [
                r["shop"],
                f"{r['seconds']:.2f}" if r["proved"] else None,
                r["objective"],
                r["lower_bound"],
                f"{r['gap']:.2%}",
            ]
            for r in rows
        ),
    )
    gaps = [row["gap"] for row in rows]
    print(
        f"Proved {sum(row['proved'] for row in rows)} of {len(rows)}. "
        f"Mean gap {mean(gaps):.3%}, worst {max(gaps):.3%}"
    )
    for setting in (key for key in rows[0] if key.startswith("pbb")):
        print(f"{setting}: proved {sum(row[setting] for row in rows)}")
    write_json(args.out, "shops", {"seconds": args.seconds, "threads": args.threads, "shops": rows})


if __name__ == "__main__":
    main()
