"""What a search that has stopped may claim."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.failure import CutShortError
from gpu_pfsp.search.run import Search


def verdict(search: Search) -> Result:
    """The result, unless a failure stopped the search."""
    if isinstance(search.failure, ResourceError):
        raise CutShortError(str(search.failure), _result(search)) from search.failure
    if search.failure:
        raise search.failure
    return _result(search)


def _result(search: Search) -> Result:
    incumbent, standing, listing = search.incumbent, search.standing(), search.options.all_optimal
    order, objective = next(iter(standing.orders), None), standing.objective
    if objective is not None:
        status = "optimal" if incumbent.floor >= objective else "feasible"
    elif incumbent.proved:
        status = "infeasible" if search.options.cutoff is None else "cutoff"
    else:
        status = "unknown"
    if order is not None and search.problem.value(order) != objective:
        raise AssertionError(f"the order {order} does not have the value {objective}")
    complete = incumbent.proved and len(standing.orders) <= incumbent.keep
    backend, threads, batch = search.means
    return Result.build(
        search.problem,
        status=status,
        stop_reason="finished" if incumbent.proved else search.team.reason or "interrupted",
        order=order,
        lower_bound=None if status == "infeasible" else incumbent.lower_bound,
        backend=backend,
        threads=threads,
        batch=batch,
        nodes=standing.nodes,
        seconds=standing.seconds,
        search_seconds=standing.search_seconds,
        history=standing.history,
        orders=sorted(standing.orders[: incumbent.keep]) if listing else None,
        orders_complete=complete if listing else None,
    )
