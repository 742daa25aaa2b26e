"""What real CuPy and NVRTC can confirm without a GPU."""

import inspect
import re

import numpy as np
import pytest
from gpu_pfsp.spaces.general.backend import GeneralBackend, GeneralModel

from bench.resources import ARCHITECTURES, usage
from gpu_pfsp.gpu.models import program_for
from gpu_pfsp.gpu.program import kernels_folder, whole_source
from gpu_pfsp.gpu.slot import BLOCK_THREADS
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend
from tests import nodes as plain
from tests.emulator import stand_in
from tests.emulator.machine import MOST_SHARED_BYTES
from tests.general.cases import MAINTENANCE_WITH_TWIN
from tests.oracles import CONSTRAINTS, random_problem

cupy = pytest.importorskip("cupy", exc_type=ImportError)

# Every width of lane on every architecture. The other uses of shared memory, and the paper's bound,
# on the oldest and the newest.
WIDTHS = [(20, 20, 2), (800, 60, 4), (50, 10, 8)]
OTHERS = [((500, 20, 2), False), ((40, 100, 8), False), ((20, 5, 2), True)]
BUILDS = [(shape, False, architecture) for shape in WIDTHS for architecture in ARCHITECTURES]
BUILDS += [(*other, architecture) for other in OTHERS for architecture in (75, 120)]


@pytest.fixture(scope="module")
def nvrtc():
    try:
        cupy.cuda.nvrtc.getVersion()
    except Exception as error:
        pytest.skip(f"NVRTC is missing: {error}")


def assert_compiles_cleanly(source, options, architecture):
    kernels = usage(source, options, architecture)
    assert kernels.keys() == BLOCK_THREADS.keys()
    for name, used in kernels.items():
        assert (used.spilled_bytes, used.local_bytes) == (0, 0), name
        assert used.shared_bytes <= MOST_SHARED_BYTES
        assert used.registers * BLOCK_THREADS[name] <= 65536


@pytest.mark.usefixtures("nvrtc")
@pytest.mark.parametrize(("shape", "paper", "architecture"), BUILDS, ids=str)
def test_the_kernels_compile_without_spills_or_local_memory(shape, paper, architecture):
    times = plain.random_times(np.random.default_rng(0), *shape)
    program = program_for(MakespanBackend(times, paper=paper))
    assert_compiles_cleanly(program.source, program.options, architecture)


@pytest.mark.usefixtures("nvrtc")
@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(
    "problem",
    [
        random_problem(0, 20, 20, 99, objective="makespan", constraints=CONSTRAINTS),
        random_problem(0, 50, 10, 99, objective="tardiness", constraints=["deadline", "blocking"]),
        random_problem(0, 20, 5, 99, objective="flowtime", rule=MAINTENANCE_WITH_TWIN),
    ],
    ids=["everything", "tardiness", "rule"],
)
def test_the_general_kernels_compile_without_spills(problem, architecture):
    program = program_for(GeneralBackend(GeneralModel(problem)))
    assert_compiles_cleanly(program.source, program.options, architecture)


@pytest.mark.usefixtures("nvrtc")
@pytest.mark.parametrize("name", sorted(path.name for path in kernels_folder().glob("*.cu")))
def test_each_file_compiles_alone(name):
    assert_compiles_cleanly(whole_source(name), ("--std=c++17",), 86)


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
    assert real.CUDARuntimeError.__bases__ == stand_in.Runtime.CUDARuntimeError.__bases__


@pytest.mark.parametrize(
    ("ours", "real"),
    [
        (stand_in.Stream, cupy.cuda.Stream),
        (stand_in.Stream.synchronize, cupy.cuda.Stream.synchronize),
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
