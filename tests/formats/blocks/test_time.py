"""Units, dates, and the blocks beside the orders."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from gpu_pfsp.formats import load
from tests.formats.forms import workbook

START = {"start_date": "2027-01-04 06:00", "unit": "min"}  # a Monday
ORDERS = "Order,Colour,Mix,Fill\nA,white,30,20\nB,black,20,40\nC,white,25,35\n"
DAY, SHIFT = 1440, 480


@pytest.mark.parametrize(
    ("text", "options", "times", "unit"),
    [
        ("Cut;Weld\n45 min;1,5 h", {}, [45, 90], "min"),
        ("Cut,Weld\n1.5h,2 Std.", {}, [1.5, 2], "h"),
        ("Cut,Weld\n1h30,1 d 2 h 5m", {}, [90, 1565], "min"),
        ("Cut,Weld\n20 s,1 min", {}, [20, 60], "s"),
        ("Cut (h),Weld [min/pc]\n0.5,7", {}, [30, 7], "min"),
        ("Cut (h),Weld\n0.5,7", {}, [0.5, 7], "h"),
        ("Cut (h),Weld\n0.5,7", {"unit": "min"}, [30, 7], "min"),
        ("Cut,Weld\n1:30,2", {"unit": "h"}, [90, 120], "min"),
        ("Cut;Weld\n0 days 01:30:00;0", {}, [90, 0], None),
        ("Job Cut Weld\nA 45 min 1 h", {}, [45, 60], "min"),
    ],
)
def test_units(opened, text, options, times, unit):
    reading = opened(text, **options)
    found = reading.instance.times.tolist(), reading.instance.time_unit, reading.warnings
    assert found == ([times], unit, ())


@pytest.mark.parametrize(
    "spell",
    [
        "%Y-%m-%d",
        "%Y%m%d",
        "%Y/%m/%d 00:00:00",
        "%d.%m.%y",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%a %d-%b-%Y",
        "%B %d, %Y",
        "%d %b",
        "%Y-%m-%dT%H:%M",
        "%m/%d/%y %I:%M %p",
    ],
)
def test_dates_read_back(opened, spell):
    chance, zero = random.Random(spell), datetime(2027, 1, 4, 6)
    moments = [datetime(2027, 1, 25, 9)]
    moments += [zero + timedelta(minutes=chance.randint(-9000, 90_000)) for _ in range(20)]
    rows = "".join(f"J{i};5;{m:{spell}};{m:{spell}}\n" for i, m in enumerate(moments))
    instance = opened("Job;Cut;Release;Due\n" + rows, **START).instance
    begins = [m if "%M" in spell else datetime.combine(m, time()) for m in moments]
    minutes = [(begin - zero) // timedelta(minutes=1) for begin in begins]
    assert instance.release == tuple(max(0, minute) for minute in minutes)
    assert instance.due == tuple(minute + DAY * ("%M" not in spell) for minute in minutes)


@pytest.mark.parametrize(
    ("cell", "options", "due"),
    [
        (date(2027, 1, 5), {}, 2520),
        (datetime(2027, 1, 5, 7), {}, 1500),
        (46392, {}, 2520),
        ("5. Januar 2027", {}, 2520),
        ("Dienstag", {}, 2520),
        ("01/05/2027", {"date_order": "mdy"}, 2520),
        ("05/01/2027", {"date_order": "dmy"}, 2520),
        ("01/01/2027", {}, -3240),
        (time(10), {}, 240),
        ("2 am", {}, 1200),
        (timedelta(hours=30), {}, 1800),
        (300, {}, 300),
    ],
)
def test_due_dates(opened, cell, options, due):
    reading = opened(workbook(Plan=[["Job", "Cut", "Due"], ["A", 5, cell]]), **START, **options)
    assert (reading.instance.due, reading.warnings) == ((due,), ())


def test_hours_give_way_to_minutes_only_where_a_date_needs_it(opened):
    text = "Job,Cut (h),Due\nA,1.5,2027-01-04 09:{}\n"
    for minute, expected in ((30, ("h", (3.5,))), (20, ("min", (200,)))):
        instance = opened(text.format(minute), start_date=datetime(2027, 1, 4, 6)).instance
        assert (instance.time_unit, instance.due) == expected


@pytest.mark.parametrize(
    "block",
    [
        "Changeovers,white,black\nwhite,0,10\nblack,60,0\n",
        "Rüstzeiten (h)\n,Black,White,Red,Note\nwhite,10 min,-,?,new\nblack,,1,0\n",
        "Changeover matrix\nTo/From,white,black\nwhite,0,60\nblack,10,0\n",
        "Changeovers\nFrom,To,Minutes\nwhite,black,10\nblack,white,60\n",
        "Setup,A,B,C\nA,0,10,0\nB,60,0,60\nC,0,10,0\n",
        "From/To,white,black\nwhite,0,10\nblack,60,0\n",
    ],
)
def test_changeovers(opened, block):
    for text in (f"{ORDERS}\n{block}", f"{block}\n{ORDERS}"):
        reading = opened(text, unit="min")
        assert reading.instance.setups.tolist() == [[[0, 10, 0], [60, 0, 60], [0, 10, 0]]] * 2
        assert reading.warnings == ()


def test_a_machines_changeovers_replace_those_for_all(opened):
    table = "\nChangeovers {0},white,black\nwhite,0,{1}\nblack,{1},0\n"
    text = ORDERS + table.format("Fill", 9) + table.format("", 4)
    assert opened(text).instance.setups[:, 0, 1].tolist() == [4, 9]
    assert opened(text, skip_row="Changeovers").instance.setups[:, 0, 1].tolist() == [0, 9]


@pytest.mark.parametrize(
    ("shifts", "closed"),
    [
        ("Mon-Fri 06:00-14:00", (SHIFT, DAY)),
        ("Mo\u2013Fr 6-14 Uhr", (SHIFT, DAY)),
        ("weekdays 6am to 2pm", (SHIFT, DAY)),
        ("lun-ven 6h-14h", (SHIFT, DAY)),
        ("06:00-10:00 10:00-14:00", (SHIFT, DAY)),
        ("Mon, Wed 6:00-14:00; Tue 7:00-8:00", (SHIFT, DAY + 60)),
        ("Sun-Thu 22:00-07:30", (90, 960)),
        ("Mon 00:00-24:00, Fri 8-9", (1080, 4 * DAY + 120)),
    ],
)
def test_shifts(shifts, closed):
    reading = load("ta001", shifts=shifts, **START)
    assert [periods[0] for periods in reading.instance.closed] == [closed] * 5


def test_a_workbook_holds_its_calendar_and_options(opened):
    book = workbook(
        Schichten=[
            ["Schicht", "Maschine", "Tage", "Von", "Bis"],
            ["Früh", "alle", "Mo-Fr", time(6), time(14)],
            ["Spät", "Fill", "Mo", "14:00", timedelta(hours=24)],
        ],
        Plan=[["Order", "Qty", "Mix", "Fill"], ["A", 100, 30, 20]],
        Closed=[
            ["Machine", "From", "To", "Why"],
            ["mix", "", "07:00", "Last week's order"],
            ["Mix, Fill", date(2027, 1, 5), "", "Holiday"],
            ["Fill", datetime(2027, 1, 6, 8), time(9)],
        ],
        Settings=[["Start date", datetime(2027, 1, 4, 6)], ["Times", "Per piece"], ["Unit", "min"]],
    )
    reading = opened(book)
    mix, fill = reading.instance.closed
    assert (reading.instance.times.tolist(), reading.warnings) == ([[3000, 2000]], ())
    assert mix[:2] == ((0, 60), (SHIFT, 2 * DAY))
    assert fill[:2] == ((1080, 2 * DAY), (2 * DAY + 120, 2 * DAY + 180))
    overridden = opened(book, times="per-order", shifts="Mon-Fri 6-7:30").instance
    assert (overridden.times.tolist(), overridden.closed[1][0][0]) == ([[30, 20]], 90)


@pytest.mark.parametrize(
    "blocks",
    [
        "Shifts\nMachine,Mon,Tue,Wed\nall,6:00-6:30,-,7-8\n",
        "Shifts\nDays,Hours\nMon,6:00-6:30\nWed,07:00-08:00\n",
        "Closed\nDate,From,To\n2027-01-04,06:30,\n2027-01-05,,\n2027-01-06,,07:00\n",
        "Closed\nMachine,From,To\nall,30,2940\n",
    ],
)
def test_other_layouts_of_a_calendar(opened, blocks):
    reading = opened(f"{ORDERS}\n{blocks}", **START)
    assert (reading.instance.closed[1][0], reading.warnings) == ((30, 2 * DAY + 60), ())


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ("Vaihto,white,black\nwhite,0,10\nblack,60,0\n", "was read as changeovers"),
        ("Changeovers Fil,white,black\nwhite,0,10\nblack,60,0\n", "names no machine"),
        ("Changeovers,white,black\nwhite,0,\nblack,60,0\n", "no time from 'white' to 'black'"),
        ("Shifts\nFill,Mon-Fri,06:00,14:00\n", "no shift names 'Mix'"),
        ("Shifts\nall,Mon-Fri,6,22\nFill,Mon-Fri,6,14\n", "row 8: Mon-Fri 06:00-14:00 lies within"),
        ("Shifts\nMix,Mon,6,22\n,Tue,6,14\n", "was read as all machines"),
        ("Settings\nUnit,min\nSpeed,2\n", "left out 'Speed'"),
    ],
)
def test_doubts_about_blocks(opened, block, expected):
    assert expected in " ".join(opened(f"{ORDERS}\n{block}", **START).warnings)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Job,Cut,Due\nA,5,01/05/2027\n", START, "row 2, column 3: '01/05/2027' may have the day"),
        ("Job,Cut,Size,Due\nA,5,5/16,01/05/2027\n", START, "--date-order"),
        ("Job,Cut,Due\nA,5,25/01/2027\nB,6,01/25/2027\n", START, "--date-order"),
        ("Job,Cut,Due\nA,5,2027-02-30\n", START, "no day of the calendar"),
        ("Job,Cut,Deadline\nA,5,2027-01-02\n", START, "the deadline has passed"),
        ("Job,Cut,Due\nA,5,10:00\n", {}, "if 'Due' holds times of day, give --start-date"),
        ("Job,Cut (min),Due week\nA,5,2\n", {}, "'Due week' counts weeks"),
        (ORDERS, {"start_date": "Monday"}, "--start-date: expected a date"),
        (ORDERS, {"shifts": "Mon-Fri 6-14"}, "give --start-date"),
        (ORDERS, {"shifts": "Mon-Fri", **START}, "--shifts: expected days and hours"),
        (ORDERS, {"shifts": "Ma-Do 6-14", **START}, "expected days such as"),
        (ORDERS, {"shifts": "Mon 6-25", **START}, "expected a time of day"),
        (ORDERS + "\nShifts\nMachine,Mon,Tue\nall,8,8\n", START, "found '8' under 'Mon'"),
        (ORDERS + "\nShifts\nDays,From,Hours\nMon,6,8\n", START, "found '8' under 'Hours'"),
        (ORDERS + "\nShifts\nGlue,Mon,6,14\n", START, "'Glue' is no machine"),
        (ORDERS + "\nShifts\nall,Someday,6,14\n", START, "row 7: expected days"),
        (ORDERS + "\nClosed\nall,2027-01-06,2027-01-04\n", START, "after its beginning"),
        (ORDERS + "\nClosed\nall,2027-01-06,2027-01-07\n", {}, "give --start-date"),
        (ORDERS + "\nChangeovers,white,red\nwhite,0,1\nred,1,0\n", {}, "a column for 'black'"),
        (ORDERS + "\nChangeovers\nFamily,Time\nwhite,10\nblack,60\n", {}, "no changeover time"),
        (ORDERS + "\nChangeovers,white,black\nwhite,,\nblack,,\n", {}, "no changeover time"),
        (ORDERS + "\nChangeovers,x,y\nx,0,1\ny,1,0\n", {}, "--column family=HEADING"),
    ],
)
def test_refusals(refusal, text, options, expected):
    assert expected in refusal(text, **options)
