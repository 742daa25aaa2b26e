"""The two kinds of failure that users see, and how their one-line messages show a value."""

from collections.abc import Sequence


class InputError(ValueError):
    """Bad input or usage. The command exits with 2."""


class FileError(InputError):
    """A file that cannot be read: all its problems, and the warnings that it would have given."""

    def __init__(self, problems: Sequence[str], warnings: Sequence[str] = ()) -> None:
        super().__init__(problems, warnings)
        self.problems, self.warnings = list(problems), list(warnings)
        for warning in warnings:
            self.add_note(f"warning: {warning}")

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SeveralInstancesError(InputError):
    """A file holds `count` instances or sheets, and none was picked."""

    count = 0


class ResourceError(RuntimeError):
    """The environment failed: no GPU, a full disk, a lost cluster. The command exits with 1."""


def quote(value: object) -> str:
    """Show a user's value in a message: short, on one line, control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of over 38 digits"
    text = str(value)
    text = text if len(text) <= 40 else text[:37] + "..."
    return repr(text) if isinstance(value, str) or not text.isprintable() else text
