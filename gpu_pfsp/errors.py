"""The two kinds of failure that users see. Each message is one line that names the cause."""


class InputError(ValueError):
    """Bad input or usage. The command exits with 2."""


class ResourceError(RuntimeError):
    """The environment failed: no GPU, a full disk, a lost cluster. The command exits with 1."""
