"""`gpu-pfsp solve`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import messages
from gpu_pfsp.cli.order import some_jobs
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options

if TYPE_CHECKING:
    from gpu_pfsp.model.instance import Instance
    from gpu_pfsp.model.progress import Progress
    from gpu_pfsp.report.result import Result

_DEFAULT_INSTANCE = "ta011"


@with_reading_options
def solve(
    source: options.OptionalSource = None,
    *,
    how: ReadingOptions,
    objective: options.Objective = None,
    no_wait: options.NoWait = None,
    blocking: options.Blocking = None,
    time_limit: options.TimeLimit = None,
    node_limit: options.NodeLimit = None,
    gap: options.Gap = None,
    backend: options.Backend = "auto",
    batch: options.Batch = None,
    threads: options.Threads = None,
    devices: options.Devices = None,
    memory: options.Memory = "1G",
    cutoff: options.Cutoff = None,
    heuristic: options.Heuristic = "auto",
    seed: options.Seed = 0,
    start: options.Start = None,
    first: options.First = None,
    replan: options.Replan = None,
    now: options.Now = None,
    bound: options.Bound = "auto",
    branching: options.Branching = "auto",
    all_optimal: options.AllOptimal = False,
    max_solutions: options.MaxSolutions = None,
    checkpoint: options.Checkpoint = None,
    checkpoint_every: options.CheckpointEvery = None,
    certificate: options.Certificate = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    output: options.Output = None,
    gantt: options.Gantt = None,
    progress_plot: options.ProgressPlot = None,
) -> int:
    """Find the best order of the jobs, and prove it."""
    from gpu_pfsp import api
    from gpu_pfsp.cli.run import Outputs, run_and_report

    if source is None:
        source = _DEFAULT_INSTANCE
        messages.say(f"No instance was named, so this solves the built-in {source}.")
    reading = open_instance(
        source, how, objective=objective, no_wait=no_wait, blocking=blocking, time_limit=time_limit
    )
    instance = reading.instance
    outputs = Outputs(as_json, output or (), gantt or (), progress_plot, certificate)
    outputs.check(reading.path, checkpoint)
    outputs.check_room(lambda: instance)
    _note_unused_data(instance, reading.solving.get("objective", "makespan"))

    def search(progress: "Callable[[Progress], None] | None") -> "Result":
        result = api.solve(
            instance,
            **reading.solving,
            batch=batch,
            backend=backend,
            threads=threads,
            devices=None if devices is None else options.numbers(devices, "--devices"),
            node_limit=node_limit,
            gap=gap,
            memory=memory,
            cutoff=cutoff,
            heuristic=heuristic,
            seed=seed,
            start=None if start is None else _start(start, instance),
            first=None if first is None else some_jobs(first, "--first", instance),
            replan=replan,
            now=now,
            bound=bound,
            branching=branching,
            all_optimal=all_optimal,
            max_solutions=max_solutions,
            checkpoint=checkpoint,
            checkpoint_every=checkpoint_every,
            certificate=certificate,
            cluster=cluster,
            progress=progress,
        )
        _note_deadlines(result, reading.deadline_column)
        return result

    limited = (reading.solving.get("time_limit"), node_limit, gap) != (None, None, None)
    return run_and_report(search, outputs, limited)


def _start(text: str, instance: "Instance") -> Sequence[int] | Sequence[str] | Path:
    is_file = text.lower().endswith(".json") and text not in instance.job_names
    return Path(text) if is_file else some_jobs(text, "--start", instance)


def _note_deadlines(result: "Result", heading: str | None) -> None:
    """Many sheets say "deadline" of a date that an order may miss."""
    from gpu_pfsp.formats.request import typed

    limits = {limit.constraint for limit in result.conflict} or {"deadline"}
    if heading and result.status in ("infeasible", "unknown") and "deadline" in limits:
        messages.say(
            "No order may end after its deadline. If orders may be late, give "
            f"--column {typed('due=' + heading)} --objective tardiness."
        )


def _note_unused_data(instance: "Instance", name: str) -> None:
    from gpu_pfsp.model.objective import objectives_named

    objectives = objectives_named(name)
    if instance.due is not None and not any(each.needs_due_dates for each in objectives):
        messages.say("The due dates count only with --objective tardiness, lateness or late-jobs.")
    if instance.weights is not None and not any(each.is_weighted for each in objectives):
        messages.say("The weights count only with --objective flowtime, tardiness or late-jobs.")
    if not instance.ticks.has_setups and any(each.is_setup_time for each in objectives):
        messages.say("The instance has no set-ups, so every order has a set-up time of 0.")
