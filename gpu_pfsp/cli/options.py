"""The arguments and options of the commands, each declared once. The library checks the values."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from gpu_pfsp.errors import InputError

_SOURCE = "A file, - for standard input, or a built-in name: ta001 to ta120, or like VFR20_5_1."


def _option(name: str, metavar: str | None, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


Source = Annotated[str, typer.Argument(metavar="INSTANCE", help=_SOURCE)]
OptionalSource = Annotated[
    str | None, typer.Argument(metavar="INSTANCE", help=f"{_SOURCE} Default: ta011.")
]

Objective = Annotated[
    str | None,
    _option(
        "--objective",
        "NAME,...",
        "makespan (the default), flowtime, tardiness, lateness, late-jobs or setup. "
        "Several are in order of importance.",
    ),
]
NoWait = Annotated[bool | None, _option("--no-wait", None, "A job never waits between machines.")]
Blocking = Annotated[
    bool | None, _option("--blocking", None, "A job holds its machine until the next one is free.")
]

TimeLimit = Annotated[
    float | None, _option("--time-limit", "S", "Stop after S seconds, not counting compilation.")
]
NodeLimit = Annotated[int | None, _option("--node-limit", "N", "Stop after N nodes.")]
Gap = Annotated[
    float | None, _option("--gap", "G", "Stop within this fraction of the optimum, such as 0.01.")
]

Backend = Annotated[
    str, _option("--backend", "auto|cpu|gpu", "auto takes a working GPU, else the CPU.")
]
Batch = Annotated[
    int | None,
    _option("--batch", "N", "Most nodes expanded in one step. Default: 4096 on the CPU."),
]
Threads = Annotated[
    int | None, _option("--threads", "N", "Default: the cores this process may use.")
]
Devices = Annotated[str | None, _option("--devices", "0,1", "GPUs to use. Default: all visible.")]
Memory = Annotated[str, _option("--memory", "SIZE", "Cap on all node pools, such as 512M.")]

Cutoff = Annotated[str | None, _option("--cutoff", "U", "Look only for an objective below U.")]
Heuristic = Annotated[
    str, _option("--heuristic", "auto|none", "Whether heuristics look for good schedules.")
]
Seed = Annotated[int, _option("--seed", "N", "Seed of the heuristics.")]
Start = Annotated[
    str | None,
    _option("--start", "3,1,2", "A first order, whole or in part: names, numbers or RESULT.json."),
]
First = Annotated[str | None, _option("--first", "A,B", "These jobs come first, in this order.")]
Replan = Annotated[
    Path | None, _option("--replan", "PLAN.json", "The plan that is running. Needs --now.")
]
Now = Annotated[
    str | None, _option("--now", "TIME", 'When to plan again, such as "2027-01-06 10:00".')
]
Bound = Annotated[
    str,
    _option(
        "--bound", "auto|machine|paper", "auto adds tables when they pay; paper is equation 8."
    ),
]
Branching = Annotated[
    str, _option("--branching", "RULE", "auto, forward, backward, min-branch, min-min.")
]
AllOptimal = Annotated[bool, _option("--all-optimal", None, "List every optimal order.")]
MaxSolutions = Annotated[
    int | None, _option("--max-solutions", "N", "With --all-optimal, list at most N orders.")
]

SavedSearch = Annotated[
    Path, typer.Argument(metavar="CHECKPOINT", help="A file written by solve --checkpoint.")
]
Checkpoint = Annotated[
    Path | None, _option("--checkpoint", "FILE", "Save the search as it runs and when it stops.")
]
CheckpointEvery = Annotated[
    float | None, _option("--checkpoint-every", "S", "Seconds between saves. Default: 60.")
]
Certificate = Annotated[
    Path | None, _option("--certificate", "FILE", "A proof of the lower bound, for plain makespan.")
]
Cluster = Annotated[
    str | None,
    _option("--cluster", "ADDRESS|local:N", "A Dask scheduler, or N workers on this machine."),
]

Json = Annotated[bool, _option("--json", None, "Print one JSON object and nothing else.")]
Output = Annotated[
    list[Path] | None,
    _option("--output", "FILE", "Result as .json, plan as .csv, .xlsx or .html. May repeat."),
]
Gantt = Annotated[
    list[Path] | None, _option("--gantt", "FILE", "Gantt chart as .png, .svg or .pdf. May repeat.")
]
ProgressPlot = Annotated[
    Path | None, _option("--progress-plot", "FILE", "Chart of best value and bound against time.")
]


def numbers(text: str, option: str) -> list[int]:
    """Whole numbers with commas or spaces between them."""
    words = text.replace(",", " ").split()
    wrong = [word for word in words if not re.fullmatch(r"[0-9]{1,18}", word)]
    if wrong or not words:
        raise InputError(
            f"{option} takes whole numbers with commas between them, not {(wrong or [text])[0]!r}"
        )
    return list(map(int, words))
