"""Writers of every layout, each from a list of rows of times with a row for each job."""

import io
import json

import openpyxl

JOBS = ["Frame", "Door", "Gate", "Rail", "Ladder", "Hinge", "Bench", "Shelf"]
MACHINES = ["Cut", "Weld", "Paint", "Drill", "Pack", "Wash"]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def named(times, corner="Job"):
    return [[corner, *MACHINES[: len(times[0])]], *([JOBS[j], *row] for j, row in enumerate(times))]


def numbered(times):
    head = ["", *(f"M{k + 1}" for k in range(len(times[0])))]
    return [head, *([f"J{j + 1}", *row] for j, row in enumerate(times))]


def operations(times):
    return [[JOBS[j], MACHINES[k], t] for j, row in enumerate(times) for k, t in enumerate(row)]


def with_totals(times, word):
    head, *rows = named([*times, [sum(column) for column in turned(times)]])
    rows[-1][0] = word
    return [[*head, word], *([*row, sum(row[1:])] for row in rows)]


def size(times):
    return f"{len(times)} {len(times[0])}\n"


def pairs(times, first=0):
    return lines([x for k, time in enumerate(row, first) for x in (k, time)] for row in times)


def taillard(times):
    return (
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
        f"  {size(times)[:-1]} 123456789 900 800\nprocessing times :\n{lines(turned(times))}"
    )


def minizinc(times):
    matrix = " | ".join(", ".join(map(str, row)) for row in times)
    return f"n_jobs = {len(times)}; % jobs\nn_machines = {len(times[0])};\np = [| {matrix} |];\n"


BENCHMARKS = {
    "job rows": lambda t: size(t) + lines(t),
    "machine rows": lambda t: size(t) + lines(turned(t)),
    "size on two lines": lambda t: size(t).replace(" ", "\n") + lines(t, "\t"),
    "size and commas": lambda t: size(t).replace(" ", ",") + lines(t, ","),
    "taillard": taillard,
    "five numbers": lambda t: f"{size(t)[:-1]} 123456789 900 800\n{lines(turned(t))}",
    "pairs from 0": lambda t: size(t) + pairs(t),
    "pairs from 1": lambda t: size(t) + pairs(t, 1),
    "or-library": lambda t: f"About\n ++++\n instance a1\n ++++\n Our 1st one\n{size(t)}{pairs(t)}",
    "course": lambda t: f"data.001:\n{size(t)}{lines(t)}\nneh:\n99\n1\n",
    "comments": lambda t: f"# 9 9\n// a\n{size(t)[:-1]} # jobs, machines\n% 1 2\n{lines(t)}",
    "labels": lambda t: size(t) + lines([f"M{k + 1}:", *row] for k, row in enumerate(turned(t))),
    "minizinc": minizinc,
    "json": lambda t: json.dumps({"times": t}),
    "json list": json.dumps,
}

TABLES = {
    "bare": lambda t: t,
    "header": lambda t: [row[1:] for row in named(t)],
    "labels": lambda t: named(t)[1:],
    "named": named,
    "unknown corner": lambda t: named(t, "Tuote"),
    "numbered": numbered,
    "number and name": lambda t: [[j or "No.", *row] for j, row in enumerate(named(t))],
    "turned by corner": lambda t: turned(named(t, "Machine")),
    "turned by labels": lambda t: turned(numbered(t)),
    "textbook": lambda t: [["Job", *range(1, len(t) + 1)], *turned(numbered(t))[1:]],
    "totals": lambda t: with_totals(t, "Total"),
    "turned totals": lambda t: turned(
        [["Machine", *with_totals(t, "Sum")[0][1:]], *with_totals(t, "Sum")[1:]]
    ),
    "title": lambda t: [["Plan"], [], *named(t)[:2], [], *named(t)[2:]],
    "long": lambda t: [["job", "machine", "time"], *operations(t)],
    "long by machine": lambda t: [
        ["Duration", "Stage", "Order"],
        *(row[::-1] for row in sorted(operations(t), key=lambda row: MACHINES.index(row[1]))),
    ],
}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": " | ", "space": "  "}

TEXT_FORMS = BENCHMARKS | {
    f"{name}, {word}": lambda t, table=table, separator=separator: lines(table(t), separator)
    for name, table in TABLES.items()
    for word, separator in SEPARATORS.items()
}
