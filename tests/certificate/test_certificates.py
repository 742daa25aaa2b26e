"""Certificates: true bounds are accepted, and nothing makes the checker accept a false one."""

import ast
import json
import random
from pathlib import Path

import numpy as np
import pytest

import gpu_pfsp
from bench.generated import times_of
from gpu_pfsp import InputError, Instance
from gpu_pfsp.certificate import checker, of_result, writer
from gpu_pfsp.certificate.writer import Certificate, certify
from gpu_pfsp.reference import branch_and_bound
from tests.long_runs import command
from tests.oracles import random_times
from tests.shops import sized_times

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def proved(tmp_path):
    """The bound that a certificate proves for some times, or None."""

    def check(times, certificate):
        with (tmp_path / "proof").open("wb") as stream:
            certificate.write(stream)
        try:
            return checker.check(times, tmp_path / "proof")
        except (checker.RefutedError, checker.DamagedError):
            return None

    return check


def made(times, bound):
    return certify(np.array(times), bound, 10**6, lambda: False, False)


def shops(count):
    for seed in range(count):
        times = random_times(seed) if seed % 3 else sized_times(seed, 6, 2 + seed % 4)
        yield times, branch_and_bound(times)[0], random.Random(seed)


def test_the_optimum_is_certified_by_a_tree_or_two_machines(proved):
    ways = set()
    for times, best, _ in shops(120):
        certificate = made(times, best)
        assert proved(times, certificate) == best
        ways.add(next(iter(certificate.root or ["tree"])))
    assert ways == {"tree", "machines"}


def test_the_bound_around_one_job_is_certified_as_the_search_has_it(proved):
    around = 0
    for seed in range(20):
        times = times_of("job", 50, 5, seed)
        found = gpu_pfsp.solve(times, node_limit=1, heuristic="none", backend="cpu")
        certificate = writer._at_root(np.array(times))
        assert proved(times, certificate) == found.history[0].lower_bound
        around += "job" in certificate.root
    assert around


@pytest.mark.parametrize("high", [10**5, 10**15])
def test_large_times_are_certified(proved, high):
    times = random_times(0, 7, 4, high)
    best = branch_and_bound(times)[0]
    assert proved(times, writer._tree(np.array(times), best, True, 10**6, lambda: False)) == best


def test_no_changed_certificate_instance_or_value_proves_a_false_claim(proved):
    refused = 0
    for times, best, draw in shops(90):
        true, machines = made(times, best), len(times[0])
        assert proved(times, true._replace(bound=best + 1)) is None
        for _ in range(12):
            other = [[max(0, x - draw.choice([0, 0, 0, 1, 5])) for x in row] for row in times]
            nodes = draw.choice([true.nodes, draw.randint(1, 40)])
            pairs = [sorted(draw.choices(range(1, machines + 1), k=2)) for _ in range(3)]
            roots = [
                {"machines": draw.choice([pairs[0], pairs[0][::-1]])},
                {"job": draw.randint(0, 6), "paths": [[*x, draw.randint(-3, 9)] for x in pairs]},
            ]
            false = branch_and_bound(other)[0] + 1
            for forged in (
                true._replace(bound=false),
                Certificate(true.shape, false, nodes, draw.randbytes((nodes + 7) // 8)),
                Certificate(true.shape, false, root=draw.choice(roots)),
            ):
                assert proved(other, forged) is None
                refused += 1
    assert refused > 3000


def test_no_tree_of_any_bits_proves_a_false_claim(proved):
    times = [[3, 2, 4], [1, 4, 1], [2, 2, 5]]
    best, accepted = branch_and_bound(times)[0], 0
    for nodes in range(1, 8):
        for bits in range(1 << nodes):
            assert proved(times, Certificate((3, 3), best + 1, nodes, bytes([bits]))) is None
            accepted += proved(times, Certificate((3, 3), best, nodes, bytes([bits]))) == best
    assert accepted


def test_the_checker_imports_nothing_of_the_package():
    tree = ast.parse(Path(checker.__file__).read_text("utf-8"))
    imports = [ast.unparse(x) for x in ast.walk(tree) if isinstance(x, ast.Import | ast.ImportFrom)]
    assert imports
    assert not [line for line in imports if "gpu_pfsp" in line or "from ." in line]


def test_a_certificate_of_format_1_is_accepted():
    """This file was written once. Never write it again."""
    assert checker.check(gpu_pfsp.taillard(14).times.tolist(), FORMAT_1 / "ta014.proof") == 1377


@pytest.fixture
def solved(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code, result, said = command("solve ta014 --certificate proof --output result.json", capsys)
    assert (code, "proves it again" in said) == (0, True)
    return result


def verified(capsys, instance="ta014"):
    return command(f"verify {instance} result.json --certificate proof", capsys)


def test_verify_says_proved_only_with_a_certificate(solved, capsys):
    code, answer, _ = verified(capsys)
    assert (code, answer["proved"], answer["certified_bound"]) == (0, True, 1377)
    assert command("verify ta014 result.json", capsys)[1]["proved"] is False
    code, answer, _ = verified(capsys, "ta015")
    assert (code, answer["proved"]) == (1, False)


def test_a_worse_order_called_optimal_does_not_hold(solved, capsys):
    worse = gpu_pfsp.evaluate(gpu_pfsp.taillard(14), range(20))
    saved = gpu_pfsp.Result.from_evaluation(worse).to_dict()
    Path("result.json").write_text(json.dumps(saved | {"status": "optimal"}))
    code, answer, _ = verified(capsys)
    assert (code, answer["proved"]) == (1, False)
    assert "the certificate proves 1377, and the result claims" in answer["faults"][0]


def test_a_damaged_or_huge_file_is_refused_by_its_cause(solved, capsys):
    whole = Path("proof").read_bytes()
    for content, cause in (
        (b"", "does not begin"),
        (whole[:40], "header is malformed"),
        (checker.MAGIC + b"[" * 10**6, "header is malformed"),
        (whole.replace(b'"jobs": 20', b'"jobs": -1'), "out of range"),
        (whole[:-1], "length"),
        (whole[:-1] + bytes([whole[-1] ^ 1]), "checksum"),
    ):
        Path("proof").write_bytes(content)
        code, _, said = verified(capsys)
        assert (code, cause in said) == (2, True)
    with open("proof", "wb") as stream:
        stream.write(whole)
        stream.truncate(1 << 36)
    assert "length" in verified(capsys)[2]


@pytest.mark.parametrize("cells", [10**9, 10**5])
def test_the_bound_of_a_stopped_run_is_certified_as_far_as_it_can_be(tmp_path, monkeypatch, cells):
    monkeypatch.setattr(of_result, "_STOPPED_CELLS", cells)
    monkeypatch.setattr(of_result, "_PER_NODE", 0)
    shop, options = gpu_pfsp.taillard(21), {"gap": 0.06, "threads": 1, "backend": "cpu"}
    own = gpu_pfsp.solve(shop, **options).lower_bound
    result = gpu_pfsp.solve(shop, certificate=tmp_path / "proof", **options)
    assert checker.check(shop.times.tolist(), tmp_path / "proof") == result.lower_bound > 1996
    assert (result.lower_bound == own) == (cells == 10**9)


def test_a_resumed_search_and_decimal_times_are_certified(tmp_path):
    shop = Instance(gpu_pfsp.taillard(14).times / 10)
    gpu_pfsp.solve(shop, node_limit=1, heuristic="none", checkpoint=tmp_path / "saved")
    assert gpu_pfsp.resume(tmp_path / "saved", certificate=tmp_path / "proof").objective == 137.7
    assert checker.check(gpu_pfsp.taillard(14).times.tolist(), tmp_path / "proof") == 1377


def test_a_proof_out_of_reach_keeps_its_result(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_NODES", 10)
    with pytest.raises(gpu_pfsp.ResourceError, match="needs over 10 nodes") as error:
        gpu_pfsp.solve(gpu_pfsp.taillard(14), certificate=tmp_path / "proof")
    assert (error.value.result.status, list(tmp_path.iterdir())) == ("optimal", [])


@pytest.mark.parametrize(
    ("fields", "options", "name"),
    [
        ({"release": [1]}, {}, "release"),
        ({}, {"blocking": True}, "blocking"),
        ({}, {"objective": "flowtime"}, "flowtime"),
    ],
)
def test_other_models_are_refused_by_name(tmp_path, fields, options, name):
    with pytest.raises(InputError, match=f"this problem has {name}"):
        gpu_pfsp.solve(Instance([[1, 2]], **fields), certificate=tmp_path / "proof", **options)
