"""The VRF instances from scratch under a time limit: proofs, schedules and bounds, by class."""

import argparse
import itertools
from statistics import mean
from typing import Any

import gpu_pfsp
from bench.common import parser_for, print_table, write_json
from bench.makespan import makespan_row
from gpu_pfsp.known.vrf import KNOWN_VRF

Size = tuple[int, int]
_GROUPS = {
    "all": list(KNOWN_VRF),
    "small": [size for size in KNOWN_VRF if size[0] < 100],
    "large": [size for size in KNOWN_VRF if size[0] >= 100],
    **{f"{jobs}x{machines}": [(jobs, machines)] for jobs, machines in KNOWN_VRF},
}


def classes(text: str) -> list[Size]:
    """The sizes in a list such as small,100x40,200x60."""
    names = text.split(",")
    if unknown := [name for name in names if name not in _GROUPS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is none of {', '.join(_GROUPS)}")
    return list(dict.fromkeys(size for name in names for size in _GROUPS[name]))


def measure(size: Size, number: int, args: argparse.Namespace) -> dict[str, Any]:
    instance, known = gpu_pfsp.vrf(*size, number), KNOWN_VRF[size][number - 1]
    result = gpu_pfsp.solve(
        instance, backend="cpu", threads=args.threads, time_limit=args.seconds, seed=args.seed
    )
    return {
        **makespan_row(instance, result, known),
        "order": [job + 1 for job in result.order or ()],
    }


def summary(name: str, rows: list[dict[str, Any]]) -> list[str]:
    distances = [row["distance"] for row in rows]
    shares = mean(distances), max(distances), mean(row["gap"] for row in rows)
    proved = sum(row["proved"] for row in rows)
    return [name, f"{proved}/{len(rows)}", *(f"{share:.2%}" for share in shares)]


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--classes", type=classes, default="all", help="all, small, large, or such as 30x15,100x40"
    )
    parser.add_argument(
        "--each", type=int, default=10, choices=range(1, 11), help="instances of each class"
    )
    args = parser.parse_args(arguments)
    cases = itertools.product(args.classes, range(1, args.each + 1))
    rows = [measure(size, number, args) for size, number in cases]
    sizes = itertools.groupby(rows, key=lambda row: row["size"])
    print_table(
        ["Class", "Proved", "Above best known", "At most", "Gap"],
        [*(summary(size, list(group)) for size, group in sizes), summary("All", rows)],
    )
    settings = {"seconds": args.seconds, "threads": args.threads, "seed": args.seed}
    write_json(args.out, f"vrf-{args.seconds:g}s", {**settings, "instances": rows})


if __name__ == "__main__":
    main()
