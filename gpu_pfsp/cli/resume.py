"""`gpu-pfsp resume`."""

from typing import TYPE_CHECKING

from gpu_pfsp.cli import options

if TYPE_CHECKING:
    from gpu_pfsp.model.instance import Instance


def resume(
    checkpoint: options.SavedSearch,
    time_limit: options.TimeLimit = None,
    node_limit: options.NodeLimit = None,
    gap: options.Gap = None,
    backend: options.Backend = "auto",
    batch: options.Batch = None,
    threads: options.Threads = None,
    devices: options.Devices = None,
    memory: options.Memory = "1G",
    checkpoint_every: options.CheckpointEvery = None,
    certificate: options.Certificate = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    output: options.Output = None,
    gantt: options.Gantt = None,
    progress_plot: options.ProgressPlot = None,
) -> int:
    """Go on with a saved search. Limits count from now."""
    from gpu_pfsp import api
    from gpu_pfsp.checkpoint.file import opened
    from gpu_pfsp.cli.run import Outputs, run_and_report

    outputs = Outputs(as_json, output or (), gantt or (), progress_plot, certificate)
    outputs.check(checkpoint)

    def saved_instance() -> "Instance":
        with opened(checkpoint, None) as (saved, _):
            return saved.problem.instance

    outputs.check_room(saved_instance)
    return run_and_report(
        lambda progress: api.resume(
            checkpoint,
            time_limit=time_limit,
            node_limit=node_limit,
            gap=gap,
            backend=backend,
            batch=batch,
            threads=threads,
            devices=None if devices is None else options.numbers(devices, "--devices"),
            memory=memory,
            checkpoint_every=checkpoint_every,
            certificate=certificate,
            cluster=cluster,
            progress=progress,
        ),
        outputs,
        limited=(time_limit, node_limit, gap) != (None, None, None),
    )
