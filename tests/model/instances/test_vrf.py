import json

import numpy as np
import pytest

import gpu_pfsp
from bench import vrf as bench
from gpu_pfsp import InputError, vrf
from gpu_pfsp.known.vrf import KNOWN_VRF
from gpu_pfsp.model.instances.vrf import _SEEDS

SMALL = [(n, m) for m in (5, 10, 15, 20) for n in range(10, 61, 10)]
LARGE = [(n, m) for m in (20, 40, 60) for n in range(100, 801, 100)]


@pytest.mark.parametrize(
    ("size", "first", "last", "total"),
    [
        ((10, 5), [45, 31, 54, 54, 64], [57, 31, 33, 8, 19], 2052),
        ((20, 20), [64, 38, 94, 96, 80], [34, 19, 75, 55, 41], 19780),
        ((100, 20), [43, 57, 17, 6, 4], [46, 10, 31, 45, 76], 98973),
    ],
)
def test_the_times_are_the_published_ones(size, first, last, total):
    times = vrf(*size, 1).times
    assert times.shape == size
    assert (times[0, :5].tolist(), times[-1, -5:].tolist(), times.sum()) == (first, last, total)


def test_there_are_ten_instances_of_each_size_with_a_known_value():
    assert list(_SEEDS) == list(KNOWN_VRF) == SMALL + LARGE
    assert {len(set(row)) for row in _SEEDS.values()} == set(map(len, KNOWN_VRF.values())) == {10}
    assert vrf(np.int16(800), np.int16(60), np.int8(10)).name == "VFR800_60_10"


@pytest.mark.parametrize("name", ["VFR20_5_1", "vfr20_5_01", "VRF20_5_1", "VFR20_5_1_Gap"])
def test_a_name_is_read_unless_a_file_has_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert gpu_pfsp.read(name) == vrf(20, 5, 1)
    (tmp_path / name).write_text('{"times": [[1, 2]]}')
    assert gpu_pfsp.read(name).jobs == 1


@pytest.mark.parametrize("size", [(25, 5), (100, 5), (5, 20), (20.0, 5), ("20", 5), ([], None)])
def test_other_sizes_are_refused(size):
    with pytest.raises(InputError, match="60 jobs on 5, 10, 15 or 20 machines"):
        vrf(*size, 1)


@pytest.mark.parametrize("number", [0, 11, -1, 1.0, "1", True, None])
def test_other_numbers_are_refused(number):
    with pytest.raises(InputError, match="1 to 10"):
        vrf(20, 5, number)


def test_the_benchmark_proves_the_known_optima_of_chosen_classes(tmp_path):
    bench.main(["--classes", "10x5,10x20", "--each", "3", "--out", str(tmp_path)])
    rows = json.loads((tmp_path / "vrf-10s.json").read_text())["instances"]
    assert [row["instance"] for row in rows[2:4]] == ["VFR10_5_3", "VFR10_20_1"]
    assert [(row["proved"], row["distance"]) for row in rows] == [(True, 0)] * 6
