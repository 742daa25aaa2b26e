import pytest

from gpu_pfsp import InputError, taillard

SIZES = [(n, m) for n in (20, 50, 100) for m in (5, 10, 20)] + [(200, 10), (200, 20), (500, 20)]


def test_the_first_instance_is_the_published_one():
    instance = taillard(1)
    assert instance.name == "ta001"
    assert instance.times[:3, 0].tolist() == [54, 83, 15]
    assert instance.times[[0, 19]].tolist() == [[54, 79, 16, 66, 58], [94, 77, 40, 31, 28]]


def test_there_are_ten_different_instances_of_each_size():
    instances = [taillard(number) for number in range(1, 121)]
    assert [i.times.shape for i in instances] == [size for size in SIZES for _ in range(10)]
    assert all(1 <= i.times.min() <= i.times.max() <= 99 for i in instances)
    assert len({i.times.tobytes() for i in instances}) == 120


@pytest.mark.parametrize("number", [0, 121, -1, 1.0, "1", True, None])
def test_other_numbers_are_refused(number):
    with pytest.raises(InputError, match="1 to 120"):
        taillard(number)
