"""What a search that has stopped may claim."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.run.failure import CutShortError
from gpu_pfsp.search.run.search import Search


def conclude(search: Search) -> Result:
    """The result, unless a failure stopped the search."""
    if isinstance(search.failure, ResourceError):
        raise CutShortError(str(search.failure), _result(search)) from search.failure
    if search.failure:
        raise search.failure
    return _result(search)


def _result(search: Search) -> Result:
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
    return Result.build(
        search.problem,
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
