"""How long a launch may go on."""

from gpu_pfsp.gpu.program import ROUNDS

# A stop, a pause, a lower limit and a desktop's display all wait for the launch.
LAUNCH_SECONDS = 0.02
_SHORTEST, _PART_OF_AGE = 0.002, 0.04  # Early on, that wait must be short beside the search.
_MOST_STEPS = ROUNDS << 24  # a warp counts the nodes of a round in 32 bits
_GROWTH = 2


class Budget:
    """The steps that each warp may take in a launch, fitted to the time of earlier launches."""

    def __init__(self) -> None:
        self.steps = 1

    def fit(self, steps: int, seconds: float, spent: bool, age: float) -> None:
        """`age` is the seconds since the device began to search.

        A launch that ended before its steps were spent gives no reason to allow more.
        """
        wanted = min(LAUNCH_SECONDS, max(_SHORTEST, _PART_OF_AGE * age))
        fitting = int(steps * wanted / max(seconds, wanted / _GROWTH))
        if seconds > wanted:
            self.steps = max(1, fitting)
        elif spent:
            self.steps = min(max(self.steps, fitting), _MOST_STEPS)
