"""Running pbb (jangmys/pbb), the solver that the benchmarks compare with."""

import itertools
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

RULES = {"min-branch": "2", "min-min": "3"}
BOUNDS = {"one-machine": [], "two-machine": ["--primary-bound", "j"], "both": ["--bound", "2"]}


class PeerRun(NamedTuple):
    rule: str
    seconds: float  # by pbb's own clock, which leaves out its start and its first schedule
    nodes: int


def run_pbb(
    binary: Path,
    instance: int | list[list[int]],
    cutoff: int | None,
    threads: int,
    rule: str,
    seconds: float | None,
    bound: str = "one-machine",
) -> PeerRun | None:
    """One proof of Taillard's instance or of these times, from NEH if there is no cutoff.

    None if it does not end in time.
    """
    name = f"ta{instance}" if isinstance(instance, int) else "./shop.txt"
    command = [
        str(binary.resolve()),
        "-z",
        f"p=fsp,i={name},o={cutoff or 'neh'}",
        "-t",
        str(threads),
    ]
    command += "--branch", RULES[rule], *BOUNDS[bound]
    with tempfile.TemporaryDirectory() as folder:  # pbb leaves a log where it runs
        if not isinstance(instance, int):
            numbers = [
                len(instance),
                len(instance[0]),
                *itertools.chain(*zip(*instance, strict=True)),
            ]
            Path(folder, name).write_text(" ".join(map(str, numbers)))
        try:
            output = subprocess.check_output(command, cwd=folder, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return None
    found = re.search(r"TOT-BRANCHED:\s*(\d+).*Walltime\s*:\s*([\d.]+)", output, re.DOTALL)
    if not found:
        raise SystemExit(f"{binary} did not print pbb's statistics:\n{output}")
    return PeerRun(rule, float(found[2]), int(found[1]))
