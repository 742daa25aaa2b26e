"""Values give away what is no machine or no job, in a language whose words are not known."""

import random

import pytest

from tests.formats.forms import JOBS, lines

PREFIX_LENGTH = ["Tilaus", "Saha", "Pora", "Maali"]
TIMES = [[45, 70, 30], [20, 35, 50], [60, 55, 25], [30, 20, 45]]
ROWS = [[f"A-{i}", *times] for i, times in enumerate(TIMES, 1)]


@pytest.mark.parametrize("place", [1, 4])
@pytest.mark.parametrize(
    ("values", "why"),
    [
        ([1, 0, 0, 1], "like a flag"),
        ([40, 40, 40, 40], "the same for every job"),
        ([31, 32, 33, 34], "serial numbers"),
        ([8817, 8802, 8840, 8811], "serial numbers"),
        (["0042", "0017", "0055", "0031"], "like codes"),
        ([20270105, 20270104, 20270108, 20270105], "look like dates"),
        ([46392, 46395, 46392, 46399], "look like dates"),
        ([2, 1, 4, 2], "far smaller"),
        ([1200, 800, 2400, 600], "far larger"),
        ([400, 50, 120, 200], "far above"),
        (["12.99", "45.50", "31.25", "60.00"], "fractions"),
        ([150, 110, 160, 100], "like a due date"),
    ],
)
def test_an_odd_column_is_named_and_machines_settles_it(opened, place, values, why):
    rows = [
        [*row[:place], x, *row[place:]]
        for row, x in zip([PREFIX_LENGTH, *ROWS], ["Muu", *values], strict=True)
    ]
    text = lines(rows, ",")
    (warning,) = [warning for warning in opened(text).warnings if "'Muu'" in warning]
    assert why in warning
    assert "--machines Saha,Pora,Maali" in warning
    without, kept = opened(text, machines=PREFIX_LENGTH[1:]), opened(text, machines=rows[0][1:])
    assert (without.instance.times.tolist(), without.warnings) == (TIMES, ())
    assert without.instance.notes == {"Muu": tuple(map(str, values))}
    assert (kept.instance.machines, kept.warnings) == (4, ())


@pytest.mark.parametrize(
    ("place", "row", "why"),
    [
        (2, ["Maanantai", 65, 105, 80], "left out as a subtotal"),
        (0, ["Maanantai", 65, 105, 80], "left out as a subtotal"),
        (2, ["Monday", 60, 105, 80], "labelled as a day"),
        (4, ["Keskiarvo", 39, 45, 37.5], "the mean"),
        (4, ["Kapasiteetti", 480, 480, 420], "far larger"),
        (0, ["Koneita", 1, 2, 1], "far smaller"),
        (0, ["Asetus", 10, 15, 30], "labelled unlike"),
        (0, ["Rüstzeit", 50, 15, 30], "holds set-ups"),
        (0, ["Anzahl Maschinen", 1, 1, 1], "counts machines"),
        (4, ["Kapazität", 80, 80, 80], "neither a job's label"),
    ],
)
def test_an_odd_row_is_named_and_skip_row_settles_it(opened, place, row, why):
    text = lines([PREFIX_LENGTH, *ROWS[:place], row, *ROWS[place:]], ";")
    (warning,) = opened(text).warnings
    assert why in warning
    assert "--skip-row" in warning
    for label in (row[0].upper(), f"row {place + 2}"):
        reading = opened(text, skip_row=label)
        assert (reading.instance.times.tolist(), reading.warnings) == (TIMES, ())


def test_subtotals_that_say_so_need_no_warning(opened):
    rows = [*ROWS[:2], ["Total Mon", 65, 105, 80], ROWS[2], ["Subtotal", 60, 55, 25], ROWS[3]]
    reading = opened(lines([PREFIX_LENGTH, *rows, ["Total", 155, 180, 150]], ","))
    assert (reading.instance.times.tolist(), reading.warnings) == (TIMES, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Cut,Weld,Ennen\n1,30,20,0\n2,20,40,3\n3,25,35,0\n", "--column after=Ennen"),
        ("Job,Cut,Weld,Ennen\nA,30,20,\nB,20,40,C\nC,25,35,\n", "--column after=Ennen"),
        ("Job,Cut,Päivä\nA,30,2027-01-05\nB,20,2027-01-06\n", "--column due=Päivä"),
        ("Job,Paint,Cooling,Pack\nA,10,120,10\nB,15,90,12\nC,9,150,15\n", "--column lag=Cooling"),
        ("Job,Cut,Weld,Weight\nA,30,20,1200\nB,20,40,35\n", "--column note=Weight"),
        ("Job,Cut,Weld,Weight\nA,30,20,12 kg\nB,20,40,3 kg\n", "'Weight' is no time"),
        ("Job,Cut,Weld,Weight\n,,,kg\nA,30,20,12\nB,20,40,3\n", "'Weight (kg)' is no time"),
        ("Job,Cut,Weld,Due\nA,30,20,2\nB,20,40,1\n", "if it counts days"),
        ("Job,Cut,Pakkaus (3 konetta)\nA,30,20\nB,20,40\n", "may count machines"),
        ("Job,Cut,Weld\nTom,3,2\nAnn,2,4\nNorth,5,6\nLea,9,1\nBo,4,4\nSouth,13,5\n", "'North'"),
        ("Job,Cut,Weld,Ennen\n21,30,20,\n22,20,40,23\n23,25,35,\n", "--column after=Ennen"),
        ("Job,Cut,Pick-up\nA,0:45,10:00\nB,0:20,9:30\n", "look like times of day"),
        ("Job,Cut,Weld\nTom,3,2\nAnn,2,4\nTotal,5,6\nFree,3,2\n", "'Free') stands below"),
        ("Job,Cut,Due\nA,45 min,200\nB,20 min,90\n", "read in minutes like the machines"),
        ("Job,Cut,Weld,Due\nA,30,20,46392\nB,20,40,46395\n", "--start-date"),
        ("Job,Cut (h),Weld (h),Muu\nA,3,2,4\nB,2,4,1\n", "it has none"),
        ("Job,Cut,Wait (h),Weld\nA,30,2,40\nB,20,4,10\n", "read in hours like 'Wait (h)'"),
        ("Job,Cut (min),Weld\nA,1:30,2:00\nB,0:45,1:10\n", "write 0:01:30"),
        ("Job,Machine,Time\nA,Drill,4\nA,Paint,2\nB,Dril,3\nB,Paint,5\n", "read as two machines"),
        (lines([range(11, 21), range(30, 20, -1), [9, 50] * 5]), "probably turned; give --jobs-in"),
    ],
)
def test_other_doubts(opened, text, expected):
    assert expected in " ".join(opened(text).warnings)


@pytest.mark.parametrize(
    "heading", ["Pack x3", "2x Lathe", "Packen (3 Maschinen)", "Fill - 2 lines", "Oven (2 ovens)"]
)
def test_parallel_machines_are_refused(refusal, heading):
    assert "a stage has one machine" in refusal(f"Job,Mix,{heading}\nA,10,60\nB,12,50\n")


@pytest.mark.parametrize(
    "machines",
    [
        "Saha,Pora,Maali,Pakkaus",
        "Wash,Dry,Iron,Fold",
        "Pressure test,Drill (8 mm),Saw 2,Mill 5 axis,Pack (1 machine)",
        "Sägen,Bohren,Entgraten,Kontrolle",
        "Saw time,Drill time,Paint time",
        "Preparación,Corte,Tool room,Setup machine,Pintura",
        "Station 1,Station 2,Inspection",
        "切割,焊接,喷漆",
        "A,B,C,D,M",
    ],
)
def test_clean_sheets_get_no_warning(opened, machines):
    chance, names = random.Random(machines), machines.split(",")
    for jobs in (4, 5, 8):
        for labels in (JOBS, [f"A-{i}" for i in range(8)], range(40711, 40720)):
            times = [[chance.randint(5, 99) for _ in names] for _ in range(jobs)]
            rows = [[label, *row] for label, row in zip(labels, times, strict=False)]
            reading = opened(lines([["Order", *names], *rows], ","))
            assert (reading.instance.times.tolist(), reading.warnings) == (times, ())
