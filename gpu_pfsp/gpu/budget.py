"""How long a launch may go on."""

from gpu_pfsp.gpu.program import ROUNDS

# A stop, a pause, a lower limit and a desktop's display all wait for the launch.
LAUNCH_SECONDS = 0.02
_MOST_STEPS = ROUNDS << 24  # a warp counts the nodes of a round in 32 bits
_GROWTH = 2


class Budget:
    """The steps that each warp may take in a launch, fitted to the time of earlier launches."""

    def __init__(self) -> None:
        self.steps = 1

    def fit(self, steps: int, seconds: float, spent: bool) -> None:
        """A launch that ended before its steps were spent gives no reason to allow more."""
        fitting = int(steps * LAUNCH_SECONDS / max(seconds, LAUNCH_SECONDS / _GROWTH))
        if seconds > LAUNCH_SECONDS:
            self.steps = max(1, fitting)
        elif spent:
            self.steps = min(max(self.steps, fitting), _MOST_STEPS)
