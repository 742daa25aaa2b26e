"""Taking back the moves of a new plan that gain nothing.

The search returns any of the best orders. Here one is sought that is as good and nearer to the old
order: by taking back its moves, and by making the best single moves from the old order onwards.
"""

import bisect
import itertools
from collections.abc import Iterator, Sequence

from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import SETTLING_WORK
from gpu_pfsp.planning.ranking import Jobs, Ranking, with_move
from gpu_pfsp.planning.start import completed


def settled(problem: Problem, old: OldPlan, found: Sequence[int]) -> Jobs:
    """An order that is no worse than the one found, and in which no more jobs have moved."""
    order = list(found)
    if not (moves := len(old.moved(order))):
        return order
    ranking = Ranking(problem, problem.objectives)
    other = _improved(ranking, completed(problem, old.order), len(problem.first), order, moves)
    if ranking.of(other) <= ranking.of(order):
        order = min(order, other, key=lambda each: (ranking.of(each), len(old.moved(each))))
    return _taken_back(ranking, old, order)


def _improved(ranking: Ranking, order: Jobs, pinned: int, rival: Jobs, most: int) -> Jobs:
    """After the best single moves, until the order is as good as its rival."""
    until, rank, goal = ranking.work + SETTLING_WORK, ranking.of(order), ranking.of(rival)
    for _ in range(most):
        if rank <= goal:
            break
        pairs = itertools.permutations(range(pinned, len(order)), 2)
        trials = ranking.ranked((with_move(order, *pair) for pair in pairs), until)
        best = min(trials, key=lambda trial: trial[0], default=(rank, order))
        if best[0] >= rank:
            break
        rank, order = best
    return order


def _taken_back(ranking: Ranking, old: OldPlan, order: Jobs) -> Jobs:
    """Single jobs come first and have the larger budget, so that each that stays moved gains."""
    began, rank, at = ranking.work, ranking.of(order), 0
    while moved := set(old.moved(order)):
        sources = [place for place, job in enumerate(order) if job in moved]
        in_turn = sorted(sources, key=lambda place: place < at)
        trials = itertools.chain(
            ranking.ranked(_single_returns(old, order, in_turn), began + 3 * SETTLING_WORK),
            ranking.ranked(_double_returns(old, order, sources), began + SETTLING_WORK),
        )
        for trial_rank, trial in trials:
            if trial_rank <= rank and len(old.moved(trial)) < len(moved):
                at = next(place for place, job in enumerate(trial) if job != order[place])
                rank, order = trial_rank, trial
                break
        else:
            break
    return order


def _single_returns(old: OldPlan, order: Jobs, sources: list[int]) -> Iterator[Jobs]:
    """The moved job at each of these positions, back between its old neighbours that stayed."""
    old_place, strays = {job: place for place, job in enumerate(old.order)}, set(sources)
    stayed = [at for at, job in enumerate(order) if job in old_place and at not in strays]
    edges = [-1, *stayed, len(order)]
    for source in sources:
        i = bisect.bisect(stayed, old_place[order[source]], key=lambda at: old_place[order[at]])
        for gap in range(edges[i] + 1, edges[i + 1] + 1):
            yield with_move(order, source, gap - (gap > source))


def _double_returns(old: OldPlan, order: Jobs, sources: list[int]) -> Iterator[Jobs]:
    """Two moved jobs swapped, or all from one to the other in their old order."""
    old_place = {job: place for place, job in enumerate(old.order)}
    for left, right in itertools.combinations(sources, 2):
        yield with_move(with_move(order, left, right), right - 1, left)
        window = iter(sorted(old_place.keys() & order[left : right + 1], key=old_place.__getitem__))
        inside = (next(window) if job in old_place else job for job in order[left : right + 1])
        yield [*order[:left], *inside, *order[right + 1 :]]
