"""Files with a size line, and MiniZinc data."""

import pytest

from tests.formats.forms import lines, minizinc, pairs, size, taillard, turned

TIMES = [[45, 70, 30], [20, 35, 50], [60, 55, 25], [31, 22, 47]]
SQUARE = TIMES[:3]
SETUPS = [[[(k + 2 * a + 3 * b) % 7 for b in range(4)] for a in range(4)] for k in range(3)]
PLAIN = size(TIMES) + lines(TIMES)


def times(reading):
    return reading.instance.times.tolist()


def test_the_description_gives_the_size_and_the_axis(opened):
    assert opened(PLAIN).description == "4 jobs x 3 machines, a row is a job"
    assert opened(taillard(TIMES)).description == "4 jobs x 3 machines, a row is a machine"
    assert opened(PLAIN + "due: 1 2 3 4\n").description.endswith("a job, with due dates")


@pytest.mark.parametrize("text", [size(SQUARE) + lines(SQUARE), minizinc(SQUARE)])
def test_a_square_matrix_needs_its_axis(opened, refusal, text):
    assert "--jobs-in" in refusal(text)
    assert times(opened(text, jobs_in="rows")) == SQUARE
    assert times(opened(text, jobs_in="columns")) == turned(SQUARE)


@pytest.mark.parametrize(
    "text",
    [
        taillard(SQUARE),
        size(SQUARE) + pairs(SQUARE),
        "data.7:\n" + size(SQUARE) + lines(SQUARE),
        size(SQUARE) + "M1 M2 M3\n" + lines(SQUARE),
        size(SQUARE)
        + "".join(f"Machine {k + 1}:\n{lines([r])}" for k, r in enumerate(turned(SQUARE))),
        "J = 1..3; nMachines = 3; p = array2d(1..nMachines, J, [45,20,60, 70,35,55, 30,50,25]);"
        " n = 3;",
    ],
)
def test_the_layout_or_the_labels_settle_a_square(opened, text):
    assert times(opened(text)) == SQUARE


def test_more_machines_than_jobs_may_be_a_swapped_size(opened):
    text = "3 4\n" + lines(turned(TIMES))
    assert times(opened(text)) == turned(TIMES)
    assert "--jobs-in columns" in opened(text).warnings[0]
    swapped = opened(text, jobs_in="columns")
    assert (times(swapped), swapped.warnings) == (TIMES, ())


def test_twice_as_many_jobs_as_machines_are_not_pairs(opened):
    assert times(opened("4 2\n0 5 1 6\n0 7 1 8\n")) == [[0, 0], [5, 7], [1, 1], [6, 8]]


def test_rows_broken_over_lines(opened, refusal):
    assert times(opened("4 3 123456789 9 8\n45 20 60\n31\n70 35 55\n22\n30 50 25\n47\n")) == TIMES
    assert times(opened(size(TIMES) + pairs(TIMES).replace("\n", " "))) == TIMES
    one_line = size(TIMES) + lines(TIMES).replace("\n", " ")
    assert "--jobs-in" in refusal(one_line)
    assert times(opened(one_line, jobs_in="rows")) == TIMES


def test_pairs_in_one_common_order_are_a_flow_shop(opened):
    instance = opened("3 2\n1 5 0 6\n1 7 0 8\n1 9 0 4\n").instance
    assert (instance.machine_names, instance.times[0].tolist()) == (("M2", "M1"), [5, 6])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "".join(map(lines, SETUPS)),
        size(TIMES)
        + pairs(TIMES)
        + "SSD\n"
        + "".join(f"M{k}\n{lines(SETUPS[k])}" for k in range(3)),
    ],
)
def test_setups(opened, text):
    reading = opened(text)
    assert (times(reading), reading.instance.setups.tolist()) == (TIMES, SETUPS)


def test_reldue(opened):
    section = "Reldue\n-1 90 -1 4\n5 80 -1 2\n-1 -1 -1 9\n-1 70 -1 1\nLB 275\n"
    instance = opened(size(TIMES) + pairs(TIMES, 1) + section).instance
    assert instance.release == (0, 5, 0, 0)
    assert (instance.due, instance.weights) == ((90, 80, None, 70), (4, 2, 9, 1))


def test_due_dates_above_the_times_or_in_a_section(opened):
    first = opened("4\n3\n9 8 7 6\n" + lines(TIMES))
    assert (times(first), first.instance.due) == (TIMES, (9, 8, 7, 6))
    assert "line 3" in first.warnings[0]
    instance = opened(PLAIN + "Due dates:\n9 8\n7 6\nweights 1 2 3 4\n").instance
    assert (instance.due, instance.weights) == ((9, 8, 7, 6), (1, 2, 3, 4))


def test_minizinc_constraints_and_names(opened):
    extra = "ReleaseDates = [0, 1, 2, 3];\nDueDates = [-1, 9, 8, <>]; /* a */ JOBS = {a, b, c, d};"
    instance = opened(minizinc(TIMES) + extra).instance
    assert (instance.release, instance.due) == ((0, 1, 2, 3), (None, 9, 8, None))
    assert instance.job_names == ("a", "b", "c", "d")
    assert times(opened(f"nbJobs = 4; nbMachines = 3; duration = {turned(TIMES)};")) == TIMES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4 3\n", "expected the times of 4 jobs x 3 machines"),
        (PLAIN.replace(" 35", ""), "line 3: expected 3 numbers"),
        (PLAIN.replace(" 35", " 35 1"), "line 3: expected 3 numbers"),
        (PLAIN.replace("35 50\n60", "35\n50 60"), "line 3: expected 3 numbers"),
        (PLAIN.replace("35", "x"), "line 3, column 2: expected a finite number, found 'x'"),
        (taillard(TIMES).replace("35", "-3"), "line 5, column 2: expected zero or more"),
        ("5 3\n" + lines(TIMES), "expected 5 rows"),
        (PLAIN + "1 2 3\n", "line 6: 3 numbers are left over"),
        (PLAIN + "Buffers\n1 2\n", "under 'Buffers' are left over"),
        (PLAIN + "neh:\n" + PLAIN, "left over"),
        (size(TIMES) + "2\n" + pairs(TIMES), "line 2: 1 number is left over ('2')"),
        ("3 2\n0 5 1 6\n1 7 0 8\n0 9 1 4\n", "line 3, column 1: expected machine 0"),
        ("3 2\n0 5 1 6\n1 7 0 8\n0 9 1 4\n", "job shop"),
        (PLAIN + "SSD\n" + lines(SETUPS[0]), "expected 48 numbers under 'SSD', found 16"),
        (PLAIN + "Reldue\n" + "-1 9 5 1\n" * 4, "line 7, column 3: expected -1"),
        (PLAIN + "due 1 2 3 4\ndue 1 2 3 4\n", "line 7: due is given twice"),
        ("99999 99999\n1 2 3\n", "the limit is 10,000"),
        (minizinc(TIMES).replace("= 4", "= 5"), "p: expected 5 jobs x 3 machines"),
        (minizinc(TIMES).replace("35", "x"), "p, row 2, column 2"),
        (minizinc(TIMES) + "buffers = [1, 2];", "buffers is left over"),
        ("p = [1, 2, 3, 4];", "p: expected the numbers of jobs and machines"),
        (minizinc(TIMES) + "due = [1, 2];", "due: expected 4 numbers"),
    ],
)
def test_refusals_name_the_place(refusal, text, expected):
    assert expected in refusal(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PLAIN.replace("4 3", "4 3 260 9"), "'260 9' after the size was left out"),
        (PLAIN.replace("4 3", "4 3 260"), "was read as a job"),
        ("3 2\n1 4\n2 2\n5 1\n", "was read as the size"),
        ("3,2\n1,4\n2,2\n5,1\n", "was read as a job"),
        ("4 2\n1 4\n2 2\n5 1\n", "was read as a job"),
        (minizinc(TIMES) + "factories = 2;", "factories = '2' was left out"),
    ],
)
def test_guesses_are_reported(opened, text, expected):
    assert expected in " ".join(opened(text).warnings)


def test_several_instances_are_listed_and_picked(opened, refusal):
    text = f"instance reC01\n{PLAIN}++++\ninstance car\n{size(SQUARE)}{pairs(SQUARE)}++ END ++\n"
    assert refusal(text).endswith("--pick: 1 'reC01', 2 'car'")
    assert times(opened(text, pick="REC01")) == times(opened(text, pick="1")) == TIMES
    second = opened(text, pick=2)
    assert (times(second), second.instance.name, second.warnings) == (SQUARE, "car", ())
    for pick in ("3", "0", "001", "bus"):
        assert "1 'reC01'" in refusal(text, pick=pick)


def test_a_broken_instance_does_not_hide_the_others(opened, refusal):
    text = taillard(TIMES).replace("35", "x") + taillard(SQUARE)
    assert refusal(text).endswith("--pick: 1 to 2")
    assert refusal(text, pick=1).startswith("instance 1: line 5")
    assert opened(text, pick=2).instance.name == "data-2"
