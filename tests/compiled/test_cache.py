import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_pfsp

CALLER = """
from gpu_pfsp.callee import value
from gpu_pfsp.compiled.jit import kernel

@kernel
def answer():
    return value()
"""
CALLEE = """
from gpu_pfsp.compiled.jit import inline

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
    shutil.copytree(Path(gpu_pfsp.__file__).parent / "compiled", package / "compiled")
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
    cache = tmp_path / "cache"
    assert run(1, cache) == (1, True)
    assert run(1, cache) == (1, False)
    assert run(2, cache) == (2, True)
    for path in cache.iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert run(2, cache) == (2, True)


def test_a_cache_that_cannot_be_written_only_costs_time(run, tmp_path):
    assert run(3, tmp_path / "gpu_pfsp" / "caller.py" / "cache") == (3, True)
