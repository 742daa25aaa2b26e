"""How the best value and the lower bound moved during a search."""

from gpu_pfsp.nodes.incumbent import Incumbent

History = list[tuple[float, int | None, int]]  # seconds, the best objective, the lower bound

_LEAST_SECONDS = 0.01  # changes closer together than this share one milestone


def add_milestone(history: History, seconds: float, incumbent: Incumbent) -> None:
    if len(history) > 1 and seconds - history[-2][0] < _LEAST_SECONDS:
        history.pop()
    best = incumbent.best
    history.append((seconds, best[0] if best else None, incumbent.lower_bound))
