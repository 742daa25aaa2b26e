import errno
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import platformdirs
import pytest

import gpu_pfsp
from gpu_pfsp.cli import main
from gpu_pfsp.jit import cache

CALLER = """
from gpu_pfsp.callee import value
from gpu_pfsp.jit.decorators import kernel

@kernel
def answer():
    return value()
"""
CALLEE = """
from gpu_pfsp.jit.decorators import inline

@inline
def value():
    return {}
"""
PROGRAM = """
import logging
logging.basicConfig(level="INFO")
from gpu_pfsp.caller import answer
print(answer())
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "gpu_pfsp"
    shutil.copytree(Path(gpu_pfsp.__file__).parent / "jit", package / "jit")
    shutil.copy(Path(gpu_pfsp.__file__).with_name("errors.py"), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def run(value, cache):
        """What the program prints with this callee, and whether it had to compile."""
        (package / "callee.py").write_text(CALLEE.format(value))
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM],
            cwd=tmp_path,
            env=os.environ | {"GPU_PFSP_CACHE": str(cache)},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "Compiling" in done.stderr

    return run


def test_cached_code_is_used_until_a_callee_changes_or_the_file_is_damaged(run, tmp_path):
    folder = tmp_path / "cache"
    assert run(1, folder) == (1, True)
    assert run(1, folder) == (1, False)
    assert run(2, folder) == (2, True)
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert run(2, folder) == (2, True)


def test_a_cache_that_cannot_be_written_only_costs_time(run, tmp_path):
    assert run(3, tmp_path / "gpu_pfsp" / "caller.py" / "cache") == (3, True)


def deny_new_files(monkeypatch):
    """As Windows does in a folder that `os.access` calls writable."""

    def deny(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "write_bytes", deny)


def lose_the_home_folder(monkeypatch):
    def fail(*_):
        raise RuntimeError("could not determine the home directory")

    monkeypatch.delenv("GPU_PFSP_CACHE")
    monkeypatch.setattr(platformdirs, "user_cache_dir", fail)


@pytest.mark.parametrize("fault", [None, deny_new_files, lose_the_home_folder])
def test_quick_starts_are_promised_only_with_a_cache(fault, tmp_path, monkeypatch, caplog, capsys):
    monkeypatch.setenv("GPU_PFSP_CACHE", str(tmp_path))
    if fault:
        fault(monkeypatch)
    with caplog.at_level(logging.INFO, "gpu_pfsp"):
        cache._announce.__wrapped__()
    assert ("Later runs start at once" in caplog.text) == (fault is None)
    assert ("Set GPU_PFSP_CACHE" in caplog.text) == (fault is not None)
    assert main(["info"]) == 0
    assert ("GPU_PFSP_CACHE" in capsys.readouterr().out) == (fault is not None)
    assert not list(tmp_path.iterdir())
