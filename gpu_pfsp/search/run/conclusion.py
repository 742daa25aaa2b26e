"""What a search that has stopped may claim."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpu_pfsp.nodes.incumbent import Order
from gpu_pfsp.search.run.history import History
from gpu_pfsp.search.run.search import Search


@dataclass(frozen=True)
class Claims:
    """The arguments of `Result.build`, which checks them. Values are in ticks."""

    status: str
    stop_reason: str
    order: Order | None
    lower_bound: int | None
    backend: str
    threads: int
    batch: int
    nodes: int
    seconds: float
    search_seconds: float
    history: History
    orders: Sequence[Order] | None = None
    orders_complete: bool | None = None
    later_bounds: Sequence[int] = ()


def claims_of(search: Search) -> Claims:
    incumbent, snapshot, listing = search.incumbent, search.snapshot(), search.options.all_optimal
    order, objective = next(iter(snapshot.orders), None), snapshot.objective
    if objective is not None:
        status = "optimal" if incumbent.floor >= objective else "feasible"
    elif incumbent.proved:
        status = "infeasible" if search.options.cutoff is None else "cutoff"
    else:
        status = "unknown"
    if order is not None and search.problem.value(order) != objective:
        raise AssertionError(f"the order {order} does not have the value {objective}")
    complete = incumbent.proved and len(snapshot.orders) <= incumbent.keep
    backend, threads, batch = search.means
    return Claims(
        status=status,
        stop_reason="finished" if incumbent.proved else search.group.reason or "interrupted",
        order=order,
        lower_bound=None if status == "infeasible" else incumbent.lower_bound,
        backend=backend,
        threads=threads,
        batch=batch,
        nodes=snapshot.nodes,
        seconds=snapshot.seconds,
        search_seconds=snapshot.search_seconds,
        history=snapshot.history,
        orders=sorted(snapshot.orders[: incumbent.keep]) if listing else None,
        orders_complete=complete if listing else None,
    )
