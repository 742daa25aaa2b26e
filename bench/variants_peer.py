"""The variants as PyJobShop models, solved by CP-SAT. Building the model is not charged."""

import itertools
from typing import Any

import gpu_pfsp

_OBJECTIVES = {"flowtime": "weight_total_flow_time", "tardiness": "weight_total_tardiness"}


def pyjobshop_model(instance: gpu_pfsp.Instance, variant: str) -> Any:
    """Without buffers no job can overtake, so the costly same-sequence constraint is left out."""
    from pyjobshop import Model

    model, ticks, buffers = Model(), instance.ticks, variant not in ("no-wait", "blocking")
    machines, tasks = [model.add_machine() for _ in range(instance.machines)], []
    dues = [None] * instance.jobs if ticks.due is None else ticks.due.tolist()
    for times, due in zip(ticks.times.tolist(), dues, strict=True):
        job, route = model.add_job(due_date=due), []
        for machine, time in zip(machines, times, strict=True):
            may_block = variant == "blocking" and machine is not machines[-1]
            route.append(model.add_task(job, allow_idle=may_block))
            model.add_mode(route[-1], machine, time)
        for pair in itertools.pairwise(route):
            (model.add_end_before_start if buffers else model.add_end_at_start)(*pair)
        tasks.append(route)
    for k in range(instance.machines - 1 if buffers else 0):
        here, there = ([route[each] for route in tasks] for each in (k, k + 1))
        model.add_same_sequence(machines[k], machines[k + 1], here, there)
    if ticks.setups is not None:
        for k, machine in enumerate(machines):
            for i, j in itertools.permutations(range(instance.jobs), 2):
                model.add_setup_time(machine, tasks[i][k], tasks[j][k], int(ticks.setups[k, i, j]))
    model.set_objective(**{_OBJECTIVES.get(variant, "weight_makespan"): 1})
    return model


def run_peer(
    instance: gpu_pfsp.Instance, variant: str, seconds: float, threads: int
) -> dict[str, Any]:
    model = pyjobshop_model(instance, variant)
    result = model.solve("ortools", seconds, display=False, num_workers=threads)
    return {
        "proved": result.status.value == "Optimal",
        "objective": round(result.objective) if result.best.tasks else None,
        "lower_bound": round(result.lower_bound),
        "seconds": result.runtime,
    }
