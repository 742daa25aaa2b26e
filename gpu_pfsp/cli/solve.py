"""`gpu-pfsp solve`."""

from typing import TYPE_CHECKING

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import messages
from gpu_pfsp.cli.order import job_order
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options

if TYPE_CHECKING:
    from gpu_pfsp.model.instance import Instance

_DEFAULT_INSTANCE = "ta011"


@with_reading_options
def solve(
    source: options.OptionalSource = None,
    *,
    how: ReadingOptions,
    objective: options.Objective = "makespan",
    no_wait: options.NoWait = False,
    blocking: options.Blocking = False,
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
    bound: options.Bound = "auto",
    branching: options.Branching = "auto",
    all_optimal: options.AllOptimal = False,
    max_solutions: options.MaxSolutions = None,
    checkpoint: options.Checkpoint = None,
    checkpoint_every: options.CheckpointEvery = None,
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
    reading = open_instance(source, how)
    instance = reading.instance
    outputs = Outputs(as_json, output or (), gantt or (), progress_plot)
    outputs.check(reading.path, checkpoint)
    outputs.check_room(lambda: instance)
    _note_unused_data(instance, objective)
    return run_and_report(
        lambda progress: api.solve(
            instance,
            objective=objective,
            no_wait=no_wait,
            blocking=blocking,
            batch=batch,
            backend=backend,
            threads=threads,
            devices=None if devices is None else options.numbers(devices, "--devices"),
            time_limit=time_limit,
            node_limit=node_limit,
            gap=gap,
            memory=memory,
            cutoff=cutoff,
            heuristic=heuristic,
            seed=seed,
            start=None if start is None else job_order(start, "--start", instance),
            bound=bound,
            branching=branching,
            all_optimal=all_optimal,
            max_solutions=max_solutions,
            checkpoint=checkpoint,
            checkpoint_every=checkpoint_every,
            cluster=cluster,
            progress=progress,
        ),
        outputs,
    )


def _note_unused_data(instance: "Instance", objective: str) -> None:
    if instance.due is not None and objective in ("makespan", "flowtime"):
        messages.say("The due dates count only with --objective tardiness or lateness.")
    if instance.weights is not None and objective in ("makespan", "lateness"):
        messages.say("The weights count only with --objective flowtime or tardiness.")
