"""Random shops, written as a planner might and read back equal."""

import random
import string
from datetime import datetime, timedelta
from itertools import groupby

import pytest

from gpu_pfsp import Instance
from tests.formats.workbook.files.packing import written

START = datetime(2027, 1, 4, 6)
PLAIN = """apple river stone cloud tiger maple violet copper harbor lantern meadow falcon
    walnut amber cedar delta ember frost""".split()  # noqa: SIM905
# Words that mean something to the reader in other places.
LOADED = """a to from de do van next start end all time day open closed may mon sun max min total
    sum part order job line shift setup wait due weight note price none x no""".split()  # noqa: SIM905
# These may mean more as a row's label, and the reader then says so. Those do as a heading.
NO_JOBS = {"total", "sum", "setup", "min", "max", "time", "day", "price", "wait"}
NO_MACHINES = {"order", "day", "min"}
UNITS = [
    ("General", 1),
    ("0", 1),
    ('0 "min"', 1),
    ('0.00 "h"', 60),
    (r"0.0\ \h", 60),
    ("h:mm", 1440),
    ("[h]:mm", 1440),
    ("[mm]", 1440),
]


def labels(chance, count, words):
    letters = string.ascii_lowercase.replace("p", "")  # Beside p, r, d and w are symbols.
    pool = chance.choice([letters, words])
    return [chance.choice([str, str.title])(word) for word in chance.sample(pool, count)]


def runs(chance, count, draw):
    """Values of which neighbours are often equal, so that they can be merged."""
    values = [draw()]
    while len(values) < count:
        values.append(values[-1] if chance.random() < 0.4 else draw())
    return values


def random_shop(chance, names):
    n, m = chance.randint(3, 8), chance.randint(2, 4)
    families = labels(chance, chance.randint(2, min(n, 4)), PLAIN + LOADED)
    jobs, machines = ([word for word in names if word not in no] for no in (NO_JOBS, NO_MACHINES))
    family = [*families, *chance.choices(families, k=n - len(families))]
    columns = [runs(chance, n, lambda: 15 * chance.randint(1, 120)) for _ in range(m)]
    table = {(a, b): 5 * chance.randint(1, 9) * (a != b) for a in families for b in families}
    machine = chance.choice([None, *range(m)])
    numbered = chance.random() < 0.3
    shop = Instance(
        list(zip(*columns, strict=True)),
        name="data",
        job_names=[f"{4711 + 3 * j:06}" for j in range(n)] if numbered else labels(chance, n, jobs),
        machine_names=labels(chance, m, machines),
        due=runs(chance, n, lambda: 1440 * chance.randint(1, 9) - 360),
        setups=[
            [[table[a, b] * (machine in (None, k)) for b in family] for a in family]
            for k in range(m)
        ],
        start_date=START,
        time_unit="min",
        notes={"Family": family},
    )
    return shop, families, table, machine


def write_orders(book, shop, chance):
    sheet = book.add_worksheet(chance.choice(["Orders", "Sheet1", "Week 2"]))
    top, left, width = chance.choice([0, 2]), chance.randint(0, 1), chance.choice([1, 1, 2])
    styles = [chance.choice(UNITS) for _ in shop.machine_names]
    is_numbered = shop.job_names[0].isdigit()
    columns = [
        ("Order", [int(x) if is_numbered else x for x in shop.job_names], "000000"),
        ("Family", shop.notes["Family"], "General"),
        ("Due date", [START + timedelta(minutes=due - 1440) for due in shop.due], "d-mmm"),
        *(
            (name, (shop.times[:, k] / size).tolist(), code)
            for k, (name, (code, size)) in enumerate(zip(shop.machine_names, styles, strict=True))
        ),
    ]
    if top:
        sheet.merge_range(0, left, 0, left + len(columns) - 1, "Plan of the week")
    for i, (heading, values, code) in enumerate(columns):
        style, row = book.add_format({"num_format": code}), top
        column = left + i + (width - 1) * (i > 0)
        right = column + (width - 1) * (i == 0)
        cells = groupby(values) if i and chance.random() < 0.7 else ((v, [v]) for v in values)
        for value, run in [(heading, [heading]), *((v, list(run)) for v, run in cells)]:
            if len(run) > 1 or right > column:
                sheet.merge_range(row, column, row + len(run) - 1, right, "", style)
            sheet.write(row, column, value, style)
            row += len(run)


def write_changeovers(book, shop, families, table, machine, chance):
    name = "" if machine is None else f" {shop.machine_names[machine]}"
    sheet, top = book.add_worksheet(f"Changeovers{name}"), chance.choice([0, 2])
    if top:
        sheet.write(0, 0, "Changeover times (min)")
    if chance.random() < 0.3:
        rows = [["From", "To", "Time"], *([*pair, time] for pair, time in table.items())]
    else:
        after = chance.sample(families, len(families))
        rows = [[chance.choice(["From", "From/To", ""]), *after]]
        rows += [[a, *(table[a, b] for b in after)] for a in families]
    for row, cells in enumerate(rows, top):
        sheet.write_row(row, 0, cells)


def workbook_of(seed, names):
    chance = random.Random(seed)
    shop, *changeovers = random_shop(chance, names)

    def fill(book):
        if chance.random() < 0.3:
            old = book.add_worksheet("Old")
            old.write_row(0, 0, ["Order", "Cut", "Weld"])
            for row in range(1, 30):
                old.write_row(row, 0, [f"Z{row}", row, 7])
            old.hide()
        write_orders(book, shop, chance)
        book.worksheets()[-1].activate()
        write_changeovers(book, shop, *changeovers, chance)

    return shop, written(fill, date_1904=chance.random() < 0.5)


def in_minutes(instance):
    factor = {"min": 1, "h": 60}[instance.time_unit]
    numbers = instance.times * factor, instance.setups * factor
    names = instance.job_names, instance.machine_names, instance.notes
    return *(x.tolist() for x in numbers), [due * factor for due in instance.due], *names


@pytest.mark.parametrize("batch", range(3))
def test_a_random_workbook_reads_back_equal(opened, batch):
    for seed in range(40 * batch, 40 * batch + 40):
        shop, data = workbook_of(seed, PLAIN)
        reading = opened(data, start_date=START, unit="min")
        assert in_minutes(reading.instance) == in_minutes(shop), seed


@pytest.mark.parametrize("batch", range(3))
def test_any_word_names_a_job_or_a_machine_once_the_options_say_so(opened, batch):
    for seed in range(40 * batch, 40 * batch + 40):
        shop, data = workbook_of(seed, LOADED)
        options = {"machines": shop.machine_names, "column": "job=Order"}
        reading = opened(data, start_date=START, unit="min", **options)
        assert in_minutes(reading.instance) == in_minutes(shop), seed
