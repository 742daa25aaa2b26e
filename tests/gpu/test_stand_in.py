"""The emulator's stand-in for CuPy, against the real one."""

import inspect
import re

import pytest

from tests.emulator import stand_in

cupy = pytest.importorskip("cupy", exc_type=ImportError)


def parameters(function):
    """Cython keeps some signatures only in the first line of the docstring."""
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        listed = re.match(r"[\w.]+\((.*)\)", function.__doc__)[1]
        names = [part.split("=")[0].split()[-1] for part in listed.split(", ") if part]
    return [name for name in names if name not in ("self", "*")]


def calls_of(kind):
    return [name for name, value in vars(kind).items() if inspect.isfunction(value)]


def test_the_stand_ins_runtime_is_cupys():
    real = cupy.cuda.runtime
    for name in calls_of(stand_in.Runtime)[1:]:
        assert parameters(getattr(stand_in.Runtime, name)) == parameters(getattr(real, name))
    assert stand_in.Runtime.memcpyHostToDevice == real.memcpyHostToDevice
    assert stand_in.Runtime.memcpyDeviceToHost == real.memcpyDeviceToHost
    assert stand_in.Runtime.is_hip == real.is_hip
    assert real.CUDARuntimeError.__bases__ == stand_in.Runtime.CUDARuntimeError.__bases__


@pytest.mark.parametrize(
    ("ours", "real"),
    [
        (stand_in.Stream, cupy.cuda.Stream),
        (stand_in.Stream.synchronize, cupy.cuda.Stream.synchronize),
        (stand_in.Event, cupy.cuda.Event),
        (stand_in.Event.record, cupy.cuda.Event.record),
        (stand_in.RawModule, cupy.RawModule),
        (stand_in.RawModule.get_function, cupy.RawModule.get_function),
        (stand_in.RawKernel.__call__, cupy.RawKernel.__call__),
    ],
    ids=lambda function: function.__name__,
)
def test_the_stand_in_takes_only_what_cupy_takes(ours, real):
    offered = parameters(real)
    for place, name in enumerate(parameters(ours)):
        by_keyword = inspect.signature(ours).parameters[name].kind == inspect.Parameter.KEYWORD_ONLY
        assert name in offered if by_keyword else name == offered[place]
    if inspect.isclass(ours):
        assert set(calls_of(ours)) <= set(dir(real))
