import pytest

from gpu_pfsp.search.run import activity, table_choice
from gpu_pfsp.search.run.current_table import CurrentTable
from gpu_pfsp.search.tree.shared import Tree


@pytest.fixture
def events(monkeypatch):
    """Small searches try every table. This lists those that were read, and the restarts."""
    seen, use, restart = [], CurrentTable.use, Tree.restart
    monkeypatch.setattr(activity, "SLICE", 100_000)
    monkeypatch.setattr(table_choice, "_first_hurdle", lambda _: table_choice._Hurdle(50_000, 0))
    monkeypatch.setattr(table_choice, "TABLE_SAMPLES", (16, 16))
    monkeypatch.setattr(CurrentTable, "use", lambda *args: (use(*args), seen.append(type(args[1]))))
    monkeypatch.setattr(Tree, "restart", lambda tree: (restart(tree), seen.append("restart")))
    return seen
