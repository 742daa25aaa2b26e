"""The error of a search that the environment ended, but that still has something to show."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.report.result import Result


class CutShortError(ResourceError):
    """The environment failed during a search. `result` is the best that was known by then."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])
