"""What NVRTC makes of the kernels: its report, and its machine code in the interpreter."""

import shutil
import subprocess

import numpy as np
import pytest

from bench import kernel_cost
from bench.generated import times_of
from gpu_pfsp import Instance
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.stacks import KERNELS
from gpu_pfsp.gpu.twins import program_for
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.plain.backend import PlainBackend
from tests.emulator.machine import MOST_SHARED_BYTES
from tests.gpu.trees import compare_with_brute_force, opened, tree_on_cpu, tree_on_device
from tests.interpreter import kernels, toolkit
from tests.shops import CONSTRAINTS, random_shop
from tests.spaces.general.cases import MAINTENANCE_WITH_TWIN
from tests.tables import steered_backend

ARCHITECTURES = (75, 80, 86, 89, 90, 100, 120)
SMALL = np.random.default_rng(5).integers(1, 99, (9, 6))


def plain(jobs, machines, high=99):
    return PlainBackend(np.random.default_rng(0).integers(1, high, (jobs, machines)))


def steered(times, *table):
    return steered_backend(space_for(Problem(Instance(times)), "auto"), *table)


def constrained(jobs, machines, high, objective, mix, rule=None):
    model = {"objective": objective, "constraints": mix, "rule": rule}
    return space_for(random_shop(0, jobs, machines, high, **model)).backend()


# The most registers that a lane can need, in each width. Then large shapes, and other models.
HOSTS = {
    "64x48": lambda: plain(64, 48),
    "20x24, 32 bits": lambda: plain(20, 24, 2**20),
    "50x12, 64 bits": lambda: plain(50, 12, 2**40),
    "500x20": lambda: plain(500, 20),
    "800x60": lambda: plain(800, 60),
    "two ends": lambda: constrained(
        20, 20, 99, "lateness", set(CONSTRAINTS) - {"closed", "no_wait"}
    ),
    "calendar": lambda: constrained(12, 5, 10**12, "tardiness", ["closed", "setups", "deadline"]),
    "rule": lambda: constrained(50, 10, 99, "flowtime", ["blocking"], MAINTENANCE_WITH_TWIN),
}
# Compiling takes seconds, so each architecture gets one of them.
BUILDS = [(name, each, 13) for name, each in zip(HOSTS, (120, *ARCHITECTURES), strict=True)]
HOSTS |= {
    "columns": lambda: steered(times_of("uniform", 12, 48), Part.COLUMNS),
    "Johnson": lambda: steered(times_of("job", 60, 10) * 2),
    "slack rule": lambda: steered(times_of("uniform", 64, 48)),
}
BUILDS += [("columns", 90, 13), ("Johnson", 120, 13), ("slack rule", 80, 13)]
BUILDS += [("64x48", 75, 13), ("64x48", 70, 12), ("two ends", 70, 12)]  # sm_70 is a V100


@pytest.mark.parametrize(("name", "architecture", "cuda"), BUILDS, ids=str)
def test_the_kernels_compile_without_spills_or_local_memory(name, architecture, cuda):
    if not toolkit.has_nvrtc(cuda):
        pytest.skip(f"needs NVRTC {cuda}")
    program = program_for(HOSTS[name]())
    usage = toolkit.compile_for(program.source, program.options, architecture, cuda).usage
    assert usage.keys() == set(KERNELS)
    for used in usage.values():
        assert (used.spilled_bytes, used.local_bytes) == (0, 0)
        assert used.shared_bytes <= MOST_SHARED_BYTES


@pytest.mark.skipif(not shutil.which("nvcc"), reason="needs nvcc")
@pytest.mark.parametrize("name", ["Johnson", "calendar"])
def test_the_sources_compile_with_nvcc(tmp_path, name):
    program, source = program_for(HOSTS[name]()), tmp_path / "kernels.cu"
    source.write_text(program.source)
    command = ["nvcc", "--ptx", "-Werror=all-warnings", *program.options, source]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture
def interpreter(emulator):
    if not kernels.AVAILABLE:
        pytest.skip("needs NVRTC, cuobjdump and nvdisasm")
    emulator.build, emulator.architectures = kernels.build, [89, 75]
    return emulator


@pytest.mark.parametrize(("mapping", "number"), [("lanes", 1), ("warps", 0)], indirect=["mapping"])
def test_the_machine_code_walks_the_cpus_tree(interpreter, mapping, number):
    host = PlainBackend(SMALL)
    with opened(host, number) as stacks:
        assert tree_on_device(stacks, host, 700) == tree_on_cpu(host, 700)


@pytest.mark.parametrize(
    ("mapping", "number", "objective", "mix"),
    [
        ("lanes", 0, "lateness", ["release", "deadline", "setups", "skips", "max_waits"]),
        ("warps", 1, "tardiness", ["closed", "blocking", "precedence", "lags"]),
    ],
    indirect=["mapping"],
)
def test_the_machine_code_agrees_with_brute_force(interpreter, mapping, number, objective, mix):
    problem = random_shop(2, 6, 3, 9, objective=objective, constraints=mix)
    assert compare_with_brute_force(problem, number=number)[0] > 20


@pytest.mark.parametrize(("part", "number"), [(Part.COLUMNS, 0), (Part.JOHNSON_IN_NODES, 1)])
def test_the_machine_code_with_a_look_up_finds_the_cpus_schedules(interpreter, part, number):
    host = steered(SMALL, part)
    with opened(host, number) as stacks:
        assert tree_on_device(stacks, host, 700)[1] == tree_on_cpu(host, 700)[1] != []


def test_a_change_that_only_nvrtc_sees_fails_the_self_check(interpreter):
    interpreter.edit_source = lambda source: source.replace("f16x2 %0, %1, %2", "f16x2 %0, %2, %1")
    with pytest.raises(ResourceError, match="self-check failed"), opened(PlainBackend(SMALL), 1):
        pass


@pytest.mark.usefixtures("interpreter")
def test_a_node_of_20x20_stays_cheap():
    row = kernel_cost.count(
        kernel_cost.CASES["20x20"]._replace(nodes=160_000, multiprocessors=1), 89
    )
    assert row["nodes"] > 150_000
    assert (row["instructions"] < 90, row["active_lanes"] > 0.7) == (True, True)
    assert row["bus_bytes"] < 1


@pytest.mark.usefixtures("interpreter")
def test_a_node_with_columns_stays_cheap():
    row = kernel_cost.count(kernel_cost.CASES["columns"]._replace(nodes=60_000), 89)
    assert (row["look_up"], row["nodes"] > 50_000) == ("columns", True)
    assert row["instructions"] < 250
