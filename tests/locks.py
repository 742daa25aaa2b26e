"""Files that behave as on Windows while another program has them open."""

import errno
import os
import tempfile
from pathlib import Path

from gpu_pfsp import files


class Locks:
    """The files in `held` cannot be renamed, replaced or removed. No time passes between tries.

    Nothing can be created in the folders in `closed`. The home folder and the temporary one are
    new, and lie in `outside`.
    """

    def __init__(self, monkeypatch, outside):
        self.held, self.closed, self.refusals = set(), set(), 0
        self.home, self.temporary = outside / "home", outside / "temporary"
        for folder in self.home, self.temporary:
            folder.mkdir()
        monkeypatch.setattr(Path, "home", lambda: self.home)
        monkeypatch.setattr(tempfile, "tempdir", str(self.temporary))
        monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))
        for name, code in ("rename", 32), ("unlink", 32), ("replace", 5):
            monkeypatch.setattr(os, name, self._unless_held(getattr(os, name), code))
        for name in "touch", "open":
            monkeypatch.setattr(Path, name, self._unless_closed(getattr(Path, name)))

    def is_held(self, path):
        return Path(path).absolute() in self.held

    def _unless_held(self, function, code):
        def guarded(*paths, **options):
            if any(map(self.is_held, paths)):
                self.refusals += 1
                error = PermissionError(errno.EACCES, "Access is denied")
                error.winerror = code
                raise error
            return function(*paths, **options)

        return guarded

    def _unless_closed(self, function):
        def guarded(path, *arguments, **options):
            if path.absolute().parent in self.closed and not path.exists():
                raise PermissionError(errno.EACCES, "Access is denied")
            return function(path, *arguments, **options)

        return guarded
