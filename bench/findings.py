"""Search on listed instances in pieces, and keep in findings.json what improves on the lists.

With `--checkpoints` each search goes on where its last piece ended. Without names, this prints the
summary for docs/findings.md.
"""

import argparse
import json
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gpu_pfsp
from bench.common import print_table
from bench.listed_bounds import FLOW_TIME_BOUNDS, VRF_BOUNDS
from gpu_pfsp.cli.sources import expanded
from gpu_pfsp.known import best_known

FILE = Path(__file__).with_name("findings.json")
_VRF_LIST = "Brunner, version 9, and dogs-pfsp; bounds of Naderi and of pbb"
_VARIANTS_LIST = "fontanf/shopschedulingsolver at a738058"

Finding = dict[str, Any]


def listed(name: str, objective: str, blocking: bool) -> Finding:
    """A bound of None stands for a list that gives none."""
    numbers = [int(each) for each in name.lstrip("taVFR").split("_")]
    bound = FLOW_TIME_BOUNDS.get(numbers[0]) if objective == "flowtime" else None
    if is_vrf := name.startswith("VFR"):
        bound = VRF_BOUNDS[numbers[0], numbers[1]][numbers[2] - 1]
    return {
        "list": _VRF_LIST if is_vrf else _VARIANTS_LIST,
        "listed_objective": best_known(name, objective, False, blocking),
        "listed_lower_bound": bound,
    }


def improves(finding: Finding) -> bool:
    """Where the list has no bound, only a proof counts as a better one."""
    known, bound = finding["listed_objective"], finding["listed_lower_bound"]
    higher = finding["lower_bound"] > (finding["objective"] - 1 if bound is None else bound)
    return bool(finding["objective"] < known or higher)


def _key(finding: Finding) -> tuple[Any, ...]:
    numbers = [int(each) for each in finding["instance"].lstrip("taVFR").split("_")]
    return len(numbers), finding["blocking"], finding["objective_name"], numbers


def keep(result: gpu_pfsp.Result, command: str) -> None:
    """Merge it with an earlier finding: the better order, and the higher bound."""
    saved = result.to_dict()
    own = ("objective_name", "no_wait", "blocking", "order", "objective", "lower_bound")
    name = saved["instance"]["name"]
    new = {"instance": name} | {key: saved[key] for key in own}
    new |= listed(name, new["objective_name"], new["blocking"])
    new |= {"command": command, "seconds": round(result.seconds, 1)}
    findings = json.loads(FILE.read_text()) if FILE.exists() else []
    for old in [each for each in findings if _key(each) == _key(new)]:
        findings.remove(old)
        bound = max(old["lower_bound"], new["lower_bound"])
        better = min(new, old, key=lambda each: (each["objective"], -each["lower_bound"]))
        new = better | {"lower_bound": bound}
    findings = sorted([*findings, *[new] * improves(new)], key=_key)
    FILE.write_text(
        "[\n" + ",\n".join(json.dumps(each, separators=(",", ":")) for each in findings) + "\n]\n"
    )


def search(name: str, args: argparse.Namespace) -> None:
    folder, model = args.checkpoints, "blocking" if args.blocking else args.objective
    path = folder and folder / f"{name}-{model}.checkpoint"
    limits = {"time_limit": args.seconds, "memory": args.memory, "backend": "cpu"}
    if path and path.exists():
        result = gpu_pfsp.resume(path, **limits)
    else:
        problem = {"objective": args.objective, "blocking": args.blocking}
        result = gpu_pfsp.solve(gpu_pfsp.read(name), **problem, **limits, checkpoint=path)
    words = [
        "gpu-pfsp",
        "solve",
        name,
        "--objective",
        args.objective,
        *["--blocking"] * args.blocking,
    ]
    words += ["--threads", str(result.threads), "--memory", args.memory]
    words += ["--time-limit", f"{result.seconds:.0f}"] * (result.status != "optimal")
    if result.order:
        keep(result, shlex.join(words))
    print(
        name,
        result.status,
        result.objective,
        result.lower_bound,
        f"{result.seconds:.1f} s",
        flush=True,
    )
    if result.stop_reason == "interrupted":
        raise SystemExit(130)


def summary() -> None:
    groups: dict[str, list[Finding]] = {}
    for each in json.loads(FILE.read_text()):
        model = "blocking" if each["blocking"] else each["objective_name"]
        groups.setdefault(f"{each['instance'].rstrip('0123456789_')}, {model}", []).append(each)
    print_table(
        [
            "Instances",
            "Findings",
            "Proved optimal",
            "Below the listed value",
            "Above the listed bound",
        ],
        (
            [
                name,
                len(some),
                sum(each["objective"] == each["lower_bound"] for each in some),
                sum(each["objective"] < each["listed_objective"] for each in some),
                sum(each["lower_bound"] > (each["listed_lower_bound"] or 2**63) for each in some),
            ]
            for name, some in groups.items()
        ),
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help="built-in names, or ranges or patterns of open ones"
    )
    parser.add_argument("--objective", choices=("makespan", "flowtime"), default="makespan")
    parser.add_argument("--blocking", action="store_true")
    parser.add_argument("--seconds", type=float, default=60, help="of one piece")
    parser.add_argument("--memory", default="2G")
    parser.add_argument("--checkpoints", type=Path, help="a folder")
    args = parser.parse_args(arguments)
    for name in expanded(args.names):
        known = listed(name, args.objective, args.blocking)
        is_open = known["listed_lower_bound"] != known["listed_objective"]
        if known["listed_objective"] and (is_open or name in args.names):
            search(name, args)
    summary()


if __name__ == "__main__":
    main()
