"""A Numba that lacks one of the internals that the package uses."""

import ast
import tomllib
from pathlib import Path

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.jit import numba_private
from gpu_pfsp.jit.calls import address_of, call_kernel
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.interrupts import compiling_until
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import least_lane, load

ROOT = Path(__file__).parents[2]
OPTIONAL = {
    "compiler": numba_private._FOR_LEAN_COMPILER,
    "cache": numba_private._FOR_DISK_CACHE,
    "stopping": numba_private._FOR_STOPPING,
    "options": ("numba.core.cpu:CPUTargetOptions._nrt",),
}


def hide(monkeypatch, hidden):
    find = numba_private.find
    monkeypatch.setattr(numba_private, "find", lambda name: None if name == hidden else find(name))


def test_this_numba_has_them_all():
    for names in (numba_private._REQUIRED, *OPTIONAL.values()):
        assert numba_private._lacking(names) is None


@pytest.mark.parametrize("group", OPTIONAL)
def test_stock_behaviour_takes_the_place_of_an_optional_one(group, monkeypatch, caplog):
    hide(monkeypatch, OPTIONAL[group][-1])
    numba_private._warn_uncached.cache_clear()
    least = inline(lambda values: least_lane(load(at(values, 0), 0)))
    callee = kernel(lambda values: least(values) + 1)
    caller = kernel(lambda address, values: call_kernel(address, address, (values,)))
    values, found = np.arange(40, 24, -1).astype(np.uint16), []
    with compiling_until(lambda: False):
        found.append(caller(address_of(callee, values), values))
    assert found == [26]
    assert (numba_private.TESTED_VERSIONS in caplog.text) == (group == "cache")


@pytest.mark.parametrize("name", numba_private._REQUIRED)
def test_a_required_one_is_named_in_a_line_with_the_versions(name, monkeypatch):
    hide(monkeypatch, name)
    with pytest.raises(gpu_pfsp.ResourceError, match=r"^Numba [^\n]*lacks [^\n]*'numba>=[^\n]*$"):
        gpu_pfsp.solve([[1, 2]], backend="cpu")


def test_the_versions_are_those_that_the_package_asks_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert numba_private.TESTED_VERSIONS in project["dependencies"]


def test_no_other_module_uses_them():
    private = {"_cache", "call_conv", "fndesc", "make_array", "get_value_type", "overloads"}
    for path in set(ROOT.glob("gpu_pfsp/**/*.py")) - {Path(numba_private.__file__)}:
        text = path.read_text(encoding="utf-8")
        used = {node.attr for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)}
        assert "numba.core" not in text, path
        assert not used & private, path
