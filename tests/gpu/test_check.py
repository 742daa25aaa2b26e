"""The self-check passes right kernels for every kind of model, and no broken ones."""

import numpy as np
import pytest

import gpu_pfsp
from bench.generated import times_of
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.samples import Samples
from gpu_pfsp.gpu.twins import program_for
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.branching import MIN_SLACK
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.choice import space_for
from tests.gpu.trees import opened
from tests.shops import mixes, random_shop
from tests.tables import steered_backend

TIMES = np.random.default_rng(5).integers(1, 99, (9, 6))
SIZED = np.array(times_of("job", 9, 4))
# Only the input's order meets these, and no dive by bounds finds that.
DEADLINES = [gpu_pfsp.evaluate(TIMES[:n], range(n)).objective for n in range(1, 10)]


def host_for(times, *table, objective="makespan", blocking=False, **fields):
    problem = Problem(gpu_pfsp.Instance(times, **fields), objective, blocking=blocking)
    return steered_backend(space_for(problem, "auto"), *table)


def with_slack_rule():
    host = host_for(TIMES)
    host.steer(MIN_SLACK)
    return host


HOSTS = {
    "plain": lambda: host_for(TIMES),
    "slack rule": with_slack_rule,
    "plain columns": lambda: host_for(TIMES, Part.PRUNED_COLUMNS, 720, Branching.BACKWARD),
    "Johnson, equal jobs": lambda: host_for(SIZED[[*range(8), 0]]),
    "deadlines": lambda: host_for(TIMES, deadline=DEADLINES),
    "blocking columns": lambda: host_for(TIMES, Part.COLUMNS, blocking=True),
    "Johnson, releases": lambda: host_for(SIZED, release=range(0, 90, 10)),
    "flow time": lambda: host_for(TIMES, objective="flowtime", deadline=DEADLINES),
}
# One source holds every fault, since compiling is slow. The last word of the data picks one.
FAULTS = {
    "prunes everything": "bound = limit",
    **{
        f"prunes at depth {depth}": f"if (node.depth() == {depth}) bound = limit"
        for depth in range(9)
    },
    "bounds one too high": "bound += bound < limit",
    "bounds one too low": "bound -= bound && bound < limit",
    "one too high at one depth": "bound += node.depth() == 4 && bound < limit",
    "prunes one too early": "if (bound + 1 == limit) bound = limit",
    "prunes one too late": "if (bound == limit) bound -= 1",
}
_FAULTY = """
__device__ inline Value spoiled(const Space::Data& data, const Node& node, Value bound,
                                Value limit) {
    switch (reinterpret_cast<const u8*>(&data)[DATA_BYTES - 1]) { CASES }
    return bound;
}
struct Faulty {
    using Data = const Space::Data&;
    using Basis = const Space::Basis&;
    static Bounds bound_children(Data data, const Node& node, Basis basis, u32 job, Value limit) {
        Bounds bounds = Space::bound_children(data, node, basis, job, limit);
        for (Bound& each : bounds.at) each.value = spoiled(data, node, each.value, limit);
        return bounds;
    }
    static Value bound_by_own_row(Data data, const Row& row, const Node& node, Basis basis, u32 job,
                                  Value limit) {
        const Value bound = Space::bound_by_own_row(data, row, node, basis, job, limit);
        return spoiled(data, node, bound, limit);
    }
};
static_assert(sizeof(Space::Data) + 16 == DATA_BYTES"""


def assert_refused(host):
    with pytest.raises(ResourceError, match="self-check failed"), opened(host):
        pass


def replacing(right, wrong):
    def edit(source):
        assert right in source
        return source.replace(right, wrong)

    return edit


@pytest.mark.emulated
@pytest.mark.parametrize("name", HOSTS)
def test_a_card_that_prunes_wrongly_fails_for_every_kind_of_model(emulator, monkeypatch, name):
    cases = "".join(f"case {n}: {text}; break;" for n, text in enumerate(FAULTS.values(), 1))
    hook = replacing(
        "static_assert(sizeof(Space::Data) == DATA_BYTES", _FAULTY.replace("CASES", cases)
    )
    call = replacing("= Space::bound_", "= Faulty::bound_")
    emulator.edit_source = lambda source: hook(call(source))
    host, of, passed = HOSTS[name](), gpu_pfsp.gpu.program.Program.of, []
    for number, fault in enumerate([None, *FAULTS]):

        def with_fault(twin, layout, number=number):
            data = twin.data + bytes(-len(twin.data) % 16 + 15) + bytes([number])
            return of(twin._replace(data=data), layout)

        monkeypatch.setattr(gpu_pfsp.gpu.program.Program, "of", with_fault)
        try:
            with opened(host):
                passed.append(fault)
        except ResourceError as error:
            assert "self-check failed" in str(error)  # noqa: PT017
    assert passed == [None]


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("plain", "larger(bound, start + basis.beyond[k])", "bound"),
        ("plain", "rest[k] -= time.at(FRONT)", "rest[k] -= time.at(end)"),
        ("plain", "return sum < other.sum", "return other.sum < sum"),
        ("plain", "keep_jobs(family, job + 1, JOBS, left)", "keep_jobs(family, job, JOBS, left)"),
        ("plain", "keep_jobs(copy, middle, JOBS, given)", "keep_jobs(copy, 0, JOBS, given)"),
        ("plain", "ranked_job(family, size - 1) + 1", "ranked_job(family, 0) + 1"),
        ("plain columns", "past_columns(node) >= limit", "past_columns(node) + 1 >= limit"),
        ("blocking columns", "rows[node.free_set() ^ u64(1) << job]", "rows[node.free_set()]"),
        ("Johnson, releases", "largest - own.bias", "largest + 1 - own.bias"),
        ("Johnson, equal jobs", "data.equal_before[job] != job && ", ""),
        ("deadlines", "basis.common = common", "basis.common = limit"),
        ("deadlines", "reach > latest_end", "reach >= latest_end"),
    ],
)
def test_a_changed_kernel_fails(emulator, name, right, wrong):
    emulator.edit_source = replacing(right, wrong)
    assert_refused(HOSTS[name]())


@pytest.mark.emulated
@pytest.mark.parametrize("name", ["plain columns", "blocking columns"])
def test_one_wrong_bit_in_the_table_fails(emulator, name):
    host = HOSTS[name]()
    with opened(host):
        pass

    def flip(uploaded):
        if len(uploaded) == host.steered.source.rows.nbytes:
            uploaded[len(uploaded) // 3] ^= 1

    emulator.edit_upload = flip
    assert_refused(host)


@pytest.mark.parametrize("seed", range(0, len(list(mixes())), 37))
def test_every_depth_has_a_node_with_survivors_unless_the_root_has_none(seed):
    objective = ("makespan", "lateness", "flowtime", "tardiness")[seed % 4]
    problem = random_shop(seed, 12, 4, 9, objective=objective, constraints=list(mixes())[seed])
    host = steered_backend(space_for(problem, "auto"))
    samples = Samples(host, program_for(host).ends)
    depths = [int(host.layout.depths(level[0])[0]) for level in samples.levels()]
    assert depths == list(range(12)) * samples.lives(host.root(), samples.no_limit)
