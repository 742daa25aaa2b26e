import io
import random
import warnings

import numpy as np
import pandas as pd
import pytest

import gpu_pfsp
from gpu_pfsp import InputError, Instance
from gpu_pfsp.formats import load
from tests.formats.forms import MACHINES, lines, turned
from tests.formats.test_planner_sheets import SHEETS, WEEK

COLUMNS = {
    "Due": lambda chance, _: chance.choice(["", chance.randint(50, 400)]),
    "Deadline": lambda chance, _: f"2027-01-{chance.randint(5, 9):02}",
    "Qty": lambda chance, _: chance.randint(1, 9),
    "Wait (h)": lambda chance, _: chance.randint(0, 8) / 4,
    "Polish (min)": lambda chance, _: chance.randint(1, 99),
    "Glue": lambda chance, _: f"{chance.randint(1, 99)} min",
    "Kiire": lambda chance, _: chance.randint(0, 1),
    "Customer": lambda chance, _: chance.choice(["North", "South", ""]),
    "After": lambda chance, job: f"A-{chance.randrange(job)}" if job % 2 else "",
}


def random_table(chance):
    jobs, machines = chance.randint(2, 6), chance.randint(2, 4)
    times = [[chance.randint(5, 99) for _ in range(machines)] for _ in range(jobs)]
    times[-1][-1] = chance.choice([times[-1][-1], "", "-", 2.5])
    extra = chance.sample(list(COLUMNS), chance.randint(0, 3))
    rows = [["Order", *MACHINES[:machines], *extra]]
    rows += [[f"A-{j}", *times[j], *(COLUMNS[h](chance, j) for h in extra)] for j in range(jobs)]
    sums = [sum(t for t in column if t not in ("", "-")) for column in turned(times)]
    if label := chance.choice(["", "", "Total", "Yhteensä", "Capacity"]):
        rows.append([label, *sums, *[""] * len(extra)])
    return turned([["Machine", *rows[0][1:]], *rows[1:]]) if chance.random() < 0.25 else rows


def outcome(source, options):
    try:
        reading = load(source, **options)
    except InputError as error:
        return [line.partition(": ")[2] for line in str(error).splitlines()]
    return reading.instance.to_dict() | {"name": None}, reading.instance.reading


def test_a_frame_gives_what_the_same_table_in_a_file_gives(tmp_path):
    chance, path, seen = random.Random(10), tmp_path / "table.csv", set()
    for _ in range(120):
        rows = random_table(chance)
        options = chance.choice([{}, {"unit": "min", "start_date": "2027-01-04"}])
        options |= {"times": "per-piece"} if "Qty" in rows[0] and chance.random() < 0.8 else {}
        frame = pd.read_csv(io.StringIO(lines(rows, ",")), index_col=chance.choice([None, 0]))
        frame = frame.convert_dtypes() if chance.random() < 0.3 else frame
        path.write_text(lines(rows, ","), "utf-8")
        if "Qty" in turned(rows)[0] or "Qty" in rows[0]:  # pandas may write a quantity as 3.0
            frame.to_csv(path, index=frame.index.name is not None, float_format="%g")
        expected = outcome(path, options)
        assert outcome(frame, options) == expected, rows
        seen.add("refused" if isinstance(expected, list) else "warning" in expected[1][-1])
    assert seen == {"refused", True, False}


@pytest.mark.parametrize("header", [0, None])
def test_a_workbook_may_come_through_pandas(header):
    for name, options in (("whole_week.xlsx", WEEK), ("setup_and_run.xlsx", {})):
        frame = pd.read_excel(SHEETS / name, header=header, engine="openpyxl")
        assert outcome(frame, options) == outcome(SHEETS / name, options)


def test_a_frame_keeps_its_labels_and_its_numbers():
    frame = pd.DataFrame({"Cut": np.float32([0.1, 2]), "Weld": [2**53 + 1, 4]}, index=["a", "b"])
    instance = load(frame).instance
    assert (instance.job_names, instance.machine_names) == (("a", "b"), ("Cut", "Weld"))
    assert instance.ticks.times[0].tolist() == [1, 10 * (2**53 + 1)]
    durations = pd.DataFrame({"Cut": pd.to_timedelta([90], "min")})
    assert gpu_pfsp.read(durations).times.tolist() == [[90]]


@pytest.mark.parametrize(
    ("labels", "jobs", "machines"),
    [
        ({}, "012", ("0", "1")),
        ({"columns": ["Cut", "Weld"]}, "012", ("Cut", "Weld")),
        ({"columns": [110, 105], "index": [7, 3, 5]}, "735", ("110", "105")),
        ({"columns": ["Cut", "Weld"], "index": [7, 3, 5]}, "735", ("Cut", "Weld")),
        ({"index": list("abc")}, "abc", ("0", "1")),
    ],
)
def test_labels_are_never_times(labels, jobs, machines):
    times = [[3, 2], [1, 4], [2, 2]]
    reading = load(pd.DataFrame(times, **labels))
    expected = Instance(times, job_names=list(jobs), machine_names=machines)
    assert (reading.instance, reading.warnings) == (expected, ())


def test_functions_that_take_a_frame_warn_and_read_settles_it():
    frame = pd.DataFrame({"Kiire": [1, 0], "Cut": [30, 10], "Weld": [20, 40]}, index=["a", "b"])
    with pytest.warns(UserWarning, match="gpu_pfsp.read.*'Kiire'") as caught:
        assert gpu_pfsp.evaluate(frame, ["b", "a"]).objective == 70
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert gpu_pfsp.read(frame, machines=["Cut", "Weld"]).machines == 2


def test_a_series_is_matched_by_its_labels():
    times, due = [[3, 2], [1, 4]], pd.Series({"b": 9, "a": 5})
    assert Instance(times, job_names=["a", "b"], due=due).due == (5, 9)
    assert Instance(pd.DataFrame(times, index=["a", "b"]), due=due).due == (5, 9)
    assert Instance(times, release=due.sort_index(), due=due).due == (5, 9)
    assert Instance(times, job_names=["1", "0"], due=pd.Series([5, 9])).due == (5, 9)
    assert Instance(times, due=pd.Series([5, 9], index=[7, 3])).due == (5, 9)
    with pytest.raises(InputError, match="due: no entry is labelled 'c'"):
        Instance(times, job_names=["a", "c"], due=due)
