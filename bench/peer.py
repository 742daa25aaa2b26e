"""Running pbb (jangmys/pbb), the solver that the benchmarks compare with."""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

RULES = {"min-branch": "2", "min-min": "3"}


class PeerRun(NamedTuple):
    rule: str
    seconds: float  # by pbb's own clock, which leaves out its start and its first schedule
    nodes: int


def run_pbb(
    binary: Path, number: int, cutoff: int | None, threads: int, rule: str, seconds: float | None
) -> PeerRun | None:
    """One proof, from NEH if there is no cutoff. None if it does not end in time."""
    problem = f"p=fsp,i=ta{number},o={cutoff or 'neh'}"
    command = [str(binary.resolve()), "-z", problem, "-t", str(threads), "--branch", RULES[rule]]
    with tempfile.TemporaryDirectory() as folder:  # pbb leaves a log where it runs
        try:
            output = subprocess.check_output(command, cwd=folder, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return None
    found = re.search(r"TOT-BRANCHED:\s*(\d+).*Walltime\s*:\s*([\d.]+)", output, re.DOTALL)
    if not found:
        raise SystemExit(f"{binary} did not print pbb's statistics:\n{output}")
    return PeerRun(rule, float(found[2]), int(found[1]))
