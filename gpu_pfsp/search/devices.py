"""Walkers on GPUs."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.strategy import Strategy
from gpu_pfsp.search.team import Team
from gpu_pfsp.search.tree import Tree


class Devices:
    """The GPUs of one search. Each joins the tree with a `TreeWalk` in a thread of the team."""

    def __init__(self, options: Options, strategy: Strategy | None = None) -> None:
        self.name: str | None = None  # set, with the batch, once a GPU takes part
        self.batch: int | None = None
        if options.backend == "gpu":
            raise ResourceError("this build has no GPU backend")

    def reserve(self, spare: int) -> int:
        """Claim memory for their stacks, out of what the cap leaves spare."""
        return 0

    def prepare(self, tree: Tree) -> None:
        """What must happen before the clock starts."""

    def start(self, tree: Tree, team: Team) -> None:
        """Start their threads."""

    def close(self) -> None:
        """Give back what the devices hold, once the team has been joined."""
