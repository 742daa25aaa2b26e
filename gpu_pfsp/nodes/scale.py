"""Between the *cost* that records hold, which is never negative, and the user's objective."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Scale:
    """A higher cost is a higher objective. Here they differ by a constant."""

    offset: int = 0

    def objective(self, cost: int) -> int:
        return cost + self.offset

    def cost(self, objective: int) -> int:
        """The least cost whose objective is at least this."""
        return max(0, objective - self.offset)

    def objectives(self, costs: np.ndarray) -> np.ndarray:
        values, places = np.unique(costs, return_inverse=True)
        return np.array([self.objective(cost) for cost in values.tolist()], np.int64)[places]

    def costs(self, objectives: np.ndarray, most: int) -> np.ndarray:
        values, places = np.unique(objectives, return_inverse=True)
        return np.array([min(self.cost(each), most) for each in values.tolist()], np.int64)[places]
