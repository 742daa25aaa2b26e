"""CSV and other tables: headings, totals, surroundings and the spelling of numbers."""

import pytest

from tests.formats.forms import lines, named, turned, with_totals

TIMES = [[45, 70, 30], [20, 35, 50], [60, 55, 25]]
PLAIN = lines(named(TIMES), ",")
BARE = lines(TIMES, ",")
MARKDOWN = PLAIN.replace("Paint\n", "Paint\n---,--:,--:,--:\n").replace(",", " | ").splitlines()
LONG = "job,machine,time\nA,Cut,1\nA,Weld,2\nB,Cut,3\nB,Weld,4\n"


def beside(*columns, text=PLAIN):
    """The table with further columns, each given as one text of its cells."""
    rows = zip(text.splitlines(), *(column.split(",") for column in columns), strict=True)
    return lines(rows, ",")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("sep=;\n" + PLAIN.replace(",", ";"), None),
        (PLAIN.replace("\n", ",,\n") + ",,,\n", None),
        ("Plan\nWeek,12\n\n" + PLAIN, "left out row 2 ('Week 12')"),
        ("Our plan for the week of 3 May\n" + PLAIN.replace(",", " "), None),
        (",Times,,\n" + PLAIN, None),
        (PLAIN.replace("Paint\n", "Paint\n,-,-,-\n"), None),
        (PLAIN.replace("Job,", ""), None),
        (PLAIN + "Source: the office\n", "left out row 5"),
        (PLAIN + "#Rail,1,2,3\n", "row 5 is marked as a comment"),
        (PLAIN + "Average,41.7,53.3,35\n", "is a statistic"),
        (lines(with_totals(TIMES, "Yhteensä"), ";"), "row 5 ('Yhteensä') is the sum"),
        (lines(with_totals(TIMES, ""), ","), "column 5 is the sum"),
        (beside(",,,", "Job,Frame,Door,Gate", "End,1,2,3"), "left out columns 6 to 7"),
        (beside("Spare,,,"), "left out 'Spare', which is empty"),
        (PLAIN.replace("Door", "Tuesday\nDoor"), "row 3 ('Tuesday') has no times"),
        ("".join(f"| {row} |\n" for row in MARKDOWN), None),
    ],
)
def test_surroundings_leave_the_table_as_it_is(opened, text, warning):
    reading = opened(text)
    assert reading.instance == opened(PLAIN).instance
    assert warning in " ".join(reading.warnings) if warning else not reading.warnings


@pytest.mark.parametrize(
    ("headings", "fields"),
    [
        ("Release date,Due (min),hard_deadline,Weight", "release due deadline weights"),
        ("r_j,DueDate,Frist,w_j", "release due deadline weights"),
        ("Gewicht,Fälligkeit,Freigabe,Date limite", "weights due release deadline"),
    ],
)
@pytest.mark.parametrize("turn", [list, turned])
def test_constraints_are_no_machines(opened, headings, fields, turn):
    extra = [headings.split(","), [1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]]
    rows = [row + more for row, more in zip(named(TIMES, ""), extra, strict=True)]
    instance = opened(lines(turn(rows), ",")).instance
    assert instance.times.tolist() == TIMES
    for k, field in enumerate(fields.split()):
        assert getattr(instance, field) == (k + 1, k + 5, k + 9)


def test_an_empty_constraint_is_none_even_past_a_blank_column(opened):
    instance = opened(beside(",,,", "Due,90,,n/a", "Weight,,2,3")).instance
    assert (instance.due, instance.weights) == ((90, None, None), (1, 2, 3))


def test_single_letters_are_symbols_only_beside_numbered_machines(opened):
    assert opened("job,p1,p2,d\nA,4,2,9\nB,3,4,8\n").instance.due == (9, 8)
    assert opened("job,A,B,C,D\nX,4,2,9,1\nY,3,4,8,2\n").instance.machines == 4


def test_a_commented_header_is_used(opened):
    assert opened("# M1 M2 due\n" + lines(TIMES)).instance.due == (30, 50, 25)


@pytest.mark.parametrize(
    ("text", "names", "warned"),
    [
        ("1;5;6\n2;7;8\n3;9;4\n", ("1", "2", "3"), True),
        (",0,1\n0,5,6\n1,7,8\n2,9,4\n", ("0", "1", "2"), False),
        ("Order,Cut,Weld\n104,5,6\n17,7,8\n23,9,4\n", ("104", "17", "23"), False),
        ("Tilaus,M1,M2\n104,5,6\n17,7,8\n23,9,4\n", ("104", "17", "23"), True),
        ("#,Name,M1,M2\n1,a,5,6\n2,b,7,8\n3,c,9,4\n", ("a", "b", "c"), False),
        ('Job,M1,M2\n"a, ""b""",5,6\n#2,7,8\n=1+1,9,4\n', ('a, "b"', "#2", "=1+1"), False),
        ("Job 1  5 6\nJob 2  7 8\nJob 3  9 4\n", ("Job 1", "Job 2", "Job 3"), False),
        ("Big door: 5 6\nGate: 7 8\nRail 2: 9 4\n", ("Big door", "Gate", "Rail 2"), False),
        ("Part,Cut,Weld\nM8,5,6\nM10,7,8\nM12,9,4\n", ("M8", "M10", "M12"), False),
        ("Front door 5 6\nGate 7 8\nRail 9 4\n", ("Front door", "Gate", "Rail"), False),
        ("Work order,Wash parts,Label\n104,5,6\n17,7,8\n23,9,4\n", ("104", "17", "23"), False),
        ("Job,Task 1,Task 2\nMax,5,6\nOrder,7,8\nTom,9,4\n", ("Max", "Order", "Tom"), False),
        ("j,1,2\n1,5,6\n2,7,8\n3,9,4\n", ("1", "2", "3"), False),
        ("0 5 1 6\n0 7 1 8\n0 9 1 4\n", ("J1", "J2", "J3"), True),
        ("3 jobs, 2 machines\n5 7 9\n6 8 4\n", ("J1", "J2", "J3"), False),
        ("Cut,Weld,\n5,6,Job 1\n7,8,Job 2\n9,4,Job 3\n", ("Job 1", "Job 2", "Job 3"), False),
        ("Jobs: 3\nMachines: 2\n5 7 9\n6 8 4\n", ("J1", "J2", "J3"), False),
        (
            '[{"job":"a","x":5,"y":6},{"job":"b","x":7,"y":8},{"job":"c","x":9,"y":4}]',
            tuple("abc"),
            False,
        ),
    ],
)
def test_job_names_and_numbers_are_no_times(opened, text, names, warned):
    reading = opened(text)
    assert reading.instance.times.tolist() == [[5, 6], [7, 8], [9, 4]]
    assert (reading.instance.job_names, bool(reading.warnings)) == (names, warned)


def test_a_numbered_machine_stays_one_whatever_its_numbers(opened):
    reading = opened("M1,M2,M3\n1,4,5\n2,5,7\n3,6,9\n")
    assert (reading.instance.machines, reading.warnings) == (3, ())
    assert opened("J1,1,2\nJ2,3,4\nJ3,4,6\n").instance.jobs == 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tilaus,Cut,Weld\n1007,5,6\n1009,7,8\n1013,9,4\n", "if it numbers the jobs"),
        (PLAIN + "Makespan,9,8,7\n", "row 5 ('Makespan') was read as a job"),
        (PLAIN + ",9,8,7\n", "a job without a name"),
        (PLAIN.replace("Door", "Gate"), "several jobs are named 'Gate'"),
        ("M1,M10,M2\n" + BARE, "not in the order of their numbers"),
        ("M1,M2,Viimeistään\n" + BARE, "'Viimeistään': read as times on a further machine"),
        (PLAIN.replace(",50", ""), "row 3 is shorter than the header"),
        ("5 jobs\n" + BARE, "speaks of 5 jobs, but 3 were read"),
        ("A;0,33;2\nB;0,33;4\nD;0,33;4\nYht;1,00;10\n", "was left out as a total"),
    ],
)
def test_doubts_are_reported(opened, text, expected):
    assert expected in " ".join(opened(text).warnings)


@pytest.mark.parametrize(
    ("table", "axis"),
    [("Job,Cut,Due\nDoor,2,9\nGate,3,8\n", "columns"), ("Machine,A,B\nCut,2,3\nDue,9,8\n", "rows")],
)
def test_an_axis_that_turns_a_constraint_into_a_job_is_reported(opened, table, axis):
    assert any("'Due' a job" in warning for warning in opened(table, jobs_in=axis).warnings)


def test_jobs_in_overrides_the_table(opened):
    assert opened(BARE, jobs_in="columns").instance.times.tolist() == turned(TIMES)
    instance = opened(PLAIN, jobs_in="columns").instance
    assert (instance.job_names[0], instance.machine_names[0]) == ("Cut", "Frame")


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("0,1;2,25\n", [0.1, 2.25]),
        ("0,1 2,25 7\n", [0.1, 2.25, 7]),
        ('"0,1","2,250"\n', [0.1, 2.25]),
        ("1.250,2.500\n", [1.25, 2.5]),
        ("1.234,5;2.000\n", [1234.5, 2000]),
        ('"1,234.5","2,000"\n', [1234.5, 2000]),
        ("1\xa0234,5;1'000;\uff11\uff12;1e2\n", [1234.5, 1000, 12, 100]),
        ("1:30,0:05,0,26:00\n", [90, 5, 0, 1560]),
    ],
)
def test_spellings(opened, text, row):
    reading = opened(text)
    assert (reading.instance.times.tolist(), reading.warnings) == ([row], ())


def test_decimals_are_exact_and_a_guessed_mark_is_reported(opened):
    assert opened("0.1,0.123456789012345678\n").instance.ticks.times[0, 1] == 123456789012345678
    assert "'1,250' was read as a decimal" in opened("1,250;3\n").warnings[0]
    assert "'1.250' was read as thousands" in opened("1.250;3,5\n").warnings[0]


def test_long_tables(opened):
    instance = opened(beside("due,9,9,,8", text=LONG)).instance
    assert (instance.times.tolist(), instance.due) == ([[1, 2], [3, 4]], (9, 8))
    stepped = "job,operation,machine,time\nA,2,Weld,2\nB,1,Cut,3\nA,1,Cut,1\nB,2,Weld,4\n"
    foreign = LONG.replace("job,machine,time", "työ,kone,aika")
    merged = LONG.replace("B,Weld", ",Weld")
    for text in (stepped, foreign, merged, LONG.partition("\n")[2], LONG + "Total,,10\n"):
        assert opened(text).instance == opened(LONG).instance


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BARE.replace("35", ""), "row 2, column 2: expected a time as in the other rows"),
        (PLAIN.replace(",35", "").replace(",", " "), "row 3, column 4: expected a time as in"),
        (PLAIN.replace("50", "50,7"), "row 3, column 5: expected 3 times, and not one more: '7'"),
        (BARE.replace("50", "50,7"), "row 2, column 4: expected 3 times"),
        (PLAIN.replace("35", "-35"), "row 3, column 3: expected zero or more"),
        (PLAIN.replace("35", "0:35"), "row 2, column 2: 45 could be hours or minutes"),
        (PLAIN.replace("45,70,30", "?,tbd,x"), "row 2, column 2: expected a finite number"),
        (PLAIN.replace("60,55,25", "?,tbd,x"), "row 4, column 2: expected a finite number"),
        (BARE.replace("45", "#N/A"), "row 1, column 1: expected a finite number"),
        (beside("Pack,5 min,6 min,7 min"), "45 could be hours or minutes under 'Cut'"),
        (beside("Due,2024-05-01,,"), "row 2, column 5: found the date '2024-05-01' under 'Due'"),
        (beside("Qty,1,5,2"), "row 1, column 5: 'Qty' holds quantities; give --times"),
        (beside("Setup M1,1,5,2"), "'Setup M1' names no machine"),
        (beside("Customer due,1,5,2"), "'Customer due' does not look like a machine"),
        (beside("Delivery,1,5,2"), "'Delivery' does not look like a machine"),
        (beside("Finish by,1,5,2"), "'Finish by' does not look like a machine"),
        (PLAIN + "Release,1,2,3\n", "--jobs-in"),
        (beside("Cut,1,5,2"), "row 1, column 5: 'Cut' is there twice"),
        (beside("Due,1,5,2", "Termin,1,5,2"), "row 1, column 6: due is given twice"),
        (beside("Pack (min),1,5,2", "Due (h),1,5,2"), "give --unit"),
        (PLAIN + "Total,125,161,105\n", "row 5, column 3: '161' is not the sum"),
        (PLAIN + "\n" + PLAIN, "begins a second table"),
        (PLAIN.replace("Door", '"Door'), "row 3: a quotation mark is not closed"),
        ("Job,1,2,3\nCut,4,5,6\nWeld,7,8,9\n", "--jobs-in"),
        ("Job Cut Spot weld Due\nA 1 2 3\nB 4 5 6\n", "expected a heading for each of the 4"),
        ("1.250;3\n", "row 1, column 1: '1.250' can be read in two ways; write 1250 or 1.2500"),
        ("Job,Cut\n", "found no numbers"),
        (LONG.replace("1", "?"), "row 2, column 3: expected a finite number"),
        (LONG + "A,Cut,5\n", "row 6: job 'A' is on 'Cut' in row 2 already"),
        (LONG + "C,Weld,5\nC,Cut,5\n", "job shop"),
        (beside("due,9,7,8,8", text=LONG), "row 3, column 4: expected '9'"),
        (beside("priority,9,7,8,8", text=LONG), "'priority' cannot be taken into account"),
    ],
)
def test_refusals_name_the_place(refusal, text, expected):
    assert expected in refusal(text)
