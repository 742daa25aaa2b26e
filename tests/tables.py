"""A search or a backend with a subset table from the start, whether or not that pays."""

import numpy as np

from gpu_pfsp.search.run.current_table import CurrentTable
from gpu_pfsp.search.tree.estimate import nodes_below


def use_table(tables, backend, part, limit, rule=None):
    """Build it, with this rule or the one that leaves the smaller tree. `backend` is attached."""
    table = next(t for t in tables.affordable if t.part == part and rule in (None, *t.rules))
    table.compile()
    for level in table.chunks(limit):
        for chunk in level:
            chunk()

    def size_under(rule):
        table.rule = rule
        tables.use(table)
        return nodes_below(backend, {0: (backend.root(), 1)}, limit, np.random.default_rng(0), 1024)

    size_under(min(table.rules, key=size_under) if rule is None else rule)


def steered_backend(space, part=None, limit=None, rule=None):
    """As the search has it, with this table if one is named."""
    tables = CurrentTable(space)
    tables.reserve(1 << 30, 1)
    backend = tables.attach(space.backend())
    if part:
        use_table(tables, backend, part, limit or space.max_cost + 1, rule)
    return backend
