import numba

from gpu_pfsp.jit.interrupts import compiling_until


def test_a_stop_abandons_a_compilation_that_can_be_taken_up_again():
    answers, passes = [], iter(range(10**6))
    double = numba.njit(lambda number: 2 * number)
    with compiling_until(lambda: next(passes) > 3):
        answers.append(double(1))
    assert (answers, double.signatures) == ([], [])
    with compiling_until(lambda: False):
        answers.append(double(2))
    assert answers == [4]
