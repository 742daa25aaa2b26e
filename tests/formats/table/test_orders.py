"""What a table of orders holds beside its times, and the options that say what it holds."""

import json

import pytest

from gpu_pfsp import InputError
from gpu_pfsp.formats import load
from tests.formats.forms import lines

PLAIN = "Order,Saw,Drill,Paint\nA,45,70,30\nB,20,35,50\n"
ROUTING = "Order,Op,Work center,Run time\nA,10,Saw,45\nA,20,Drill,70\nB,10,Saw,20\nB,30,Paint,50\n"


def data(reading):
    assert reading.warnings == ()
    return reading.instance.to_dict()


@pytest.mark.parametrize("mark", ["", "-", "x", "X", "\u2013"])
def test_skips(opened, mark):
    reading = opened(f"Order,Saw,Drill,Paint\n1,45,{mark},{mark}\n2,{mark},35,0\n3,9,8,7\n")
    assert data(reading)["times"] == [[45, None, None], [None, 35, 0], [9, 8, 7]]
    assert "Skips: 3 operations without a time" in reading.details


def test_machines_chooses_and_orders(opened):
    for machines in ("paint, SAW", ["Paint", "2"]):
        found = data(opened(PLAIN, machines=machines))
        assert (found["times"], found["notes"]) == ([[30, 45], [50, 20]], {"Drill": ["70", "35"]})
    turned = "x,A,B\nSaw,45,20\nDrill,70,35\nPaint,30,50\n"
    assert data(opened(turned, machines="Paint,Saw"))["times"] == [[30, 45], [50, 20]]
    assert data(opened(ROUTING, machines="Saw,Paint"))["times"] == [[45, None], [20, 50]]


def test_column_gives_every_role(opened):
    text = "a,b,c,d,e,f,g,h,i,j,k,l,Due\n7,1,90,99,2,3,red,,4,10,5,6,1\n"
    text += "5,0,80,95,1,2,red,7,1,20,0,9,2\n"
    kinds = "job release due deadline weight quantity family after setup - lag max-wait"
    column = [
        f"{kind}={h}" for kind, h in zip(kinds.split(), "abcdefghijkl", strict=True) if kind != "-"
    ]
    assert data(opened(text, column=column, times="per-piece")) == {
        "name": "data",
        "job_names": ["7", "5"],
        "machine_names": ["j"],
        "times": [[30], [40]],
        "release": [1, 0],
        "due": [90, 80],
        "deadline": [99, 95],
        "weights": [2, 1],
        "precedence": [[1, 2]],
        "setups": [[[4, 1], [4, 1]]],
        "first_setups": [[4, 1]],
        "lags": [[5], [0]],
        "max_waits": [[6], [9]],
        "notes": {"f": ["3", "2"], "g": ["red", "red"], "Due": ["1", "2"]},
    }


@pytest.mark.parametrize(
    "header",
    [
        "Order,Setup,Saw,Setup,Drill",
        "Order,Saw setup,Saw run,Drill set-up,Drill run",
        "Order,Rüstzeit Saw,Saw,Rüstzeit Drill,Drill",
        "Plan\n\nOrder,Saw,,Drill,\n,Setup,Run,Setup,Run",
        "Order,Saw,,Drill,\n,Setup,Run,Setup,Run\n,-,-,-,-",
    ],
)
def test_setups_beside_their_machines(opened, header):
    found = data(opened(header + "\nA,1,15,2,40\nB,3,10,4,25\n"))
    assert (found["machine_names"], found["times"]) == (["Saw", "Drill"], [[15, 40], [10, 25]])
    assert found["setups"] == [[[1, 3]] * 2, [[2, 4]] * 2]


@pytest.mark.parametrize(
    ("header", "key", "first"),
    [
        ("Mix,Fill,Wartezeit", "lags", [0, 7]),
        ("Mix,Fill,Wait after Mix", "lags", [7, 0]),
        ("Mix,Fill,Wait before Fill", "lags", [7, 0]),
        ("Mix,Fill,Mix max. wait", "max_waits", [7, None]),
        ("Mix,Fill,Attente maximale", "max_waits", [None, 7]),
    ],
)
def test_waits_follow_their_machine(opened, header, key, first):
    assert data(opened(f"Order,{header}\nA,10,20,7\nB,30,15,\n"))[key][0] == first


def test_predecessors_go_by_any_label(opened):
    text = 'No.,Name,Cut,After\n1,Big door,5,0\n2,Gate,6,big door\n3,Rail,7,"1, 2"\n'
    assert data(opened(text))["precedence"] == [[1, 2], [1, 3], [2, 3]]


@pytest.mark.parametrize("name", ["X", "x", "0", "No", "NA"])
@pytest.mark.parametrize(("cell", "pairs"), [("{}", [[1, 2]]), ('"{}, C"', [[1, 2], [3, 2]])])
def test_a_predecessor_may_have_a_name_that_could_mean_none(opened, name, cell, pairs):
    text = f"Job,Cut,After\n{name},5,\nB,6,{cell.format(name)}\nC,7,-\n"
    assert opened(text).instance.to_dict()["precedence"] == pairs
    assert "precedence" not in data(opened(f"Job,Cut,After\nA,5,\nB,6,{name}\n"))


def test_jobs_can_be_told_apart(opened):
    found = data(opened("Order,Item,Cut\n7,Door,5\n7,Gate,6\n9,Door,8\n"))
    assert found["job_names"] == ["7 Door", "7 Gate", "9 Door"]
    found = data(opened("Order no.,Product,Cut\n71,Door,5\n75,Gate,6\n"))
    assert (found["job_names"], found["notes"]) == (["Door", "Gate"], {"Order no.": ["71", "75"]})


def test_a_routing_export_with_everything(opened):
    text = (
        "Auftrag;Vorgang;Arbeitsplatz;Kurztext;Menge;Rüstzeit;Stückzeit;Einheit;Liegezeit;Termin\n"
        "101;0020;BOHR.;Loch;2;5;3;MIN;;13.01.2027\n"
        "100;0020;Bohr;Loch;5;0,25;0,1;H;1;05.01.2027\n"
        "100;0010;Säge;Schnitt;5;10;2,5;MIN;;\n"
    )
    found = data(opened(text, times="per-piece", start_date="2027-01-05"))
    assert (found["machine_names"], found["times"]) == (["Säge", "BOHR."], [[None, 6], [12.5, 30]])
    assert (found["due"], found["lags"]) == ([9 * 1440, 1440], [[0, 0], [0, 60]])
    assert (found["setups"][1][0], found["notes"]["Kurztext"]) == (
        [5, 15],
        ["Loch", "Schnitt; Loch"],
    )


def test_a_routing_in_unknown_words_is_found_by_its_values(opened):
    text = "Tilaus,Vaihe,Kone,Aika\n" + ROUTING.partition("\n")[2]
    guessed = opened(text)
    stated = opened(text, column={"job": "Tilaus", "step": "Vaihe", "machine": "Kone", "time": 4})
    assert "--column" in guessed.warnings[0]
    assert guessed.instance.to_dict() == data(stated) == data(opened(ROUTING))


@pytest.mark.parametrize(
    "text",
    [
        "machine time machine time\n0 5 1 6\n0 7 1 8\n0 9 1 4\n",
        "M1,T1,M2,T2\n1,5,2,6\n1,7,2,8\n1,9,2,4\n",
        "Job,Machine,Time,Machine,Time\nA,Cut,5,Weld,6\nB,Cut,7,Weld,8\nC,Cut,9,Weld,4\n",
        "A 0 5 1 6\nB 0 7 1 8\nC 0 9 1 4\n",
        "3\n5 6;\n7 8;\n9 4;\n",
        "jobs = 3\n5 7 9\n6 8 4\n",
    ],
)
def test_pairs_and_counts_are_no_times(opened, text):
    assert opened(text).instance.times.tolist() == [[5, 6], [7, 8], [9, 4]]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (PLAIN, {"machines": "Saw,Glue"}, "no column is headed 'Glue'; the columns are 'Order'"),
        (PLAIN, {"machines": "Saw,Saw"}, "given twice"),
        (PLAIN, {"column": ["due=Saw", "lag=Saw"]}, "two roles"),
        (PLAIN, {"column": "time=Saw"}, "a row for each operation"),
        (PLAIN, {"column": "lag=Saw"}, "follows no machine"),
        (PLAIN, {"skip_row": "C"}, "no row has that label"),
        (PLAIN, {"times": "per-piece"}, "--column quantity=HEADING"),
        (json.dumps([[1, 2]]), {"skip_row": "A"}, "--skip-row applies to tables"),
        ("2 3\n" + lines([[4, 5, 6]] * 2), {"machines": "M1"}, "--machines applies to tables"),
        ("Job,Qty,Cut\nA,,5\nB,2,6\n", {"times": "per-piece"}, "row 2, column 2: expected a quan"),
        ("Job,Cut,After\nA,5,\nB,6,C\n", {}, "row 3, column 3: 'C' under 'After' names no job"),
        ("Job,Cut,After\nA,5,B\nB,6,A\n", {}, "a cycle"),
        ("Job,Cut,Wait,Max wait,Weld\nA,5,9,3,6\n", {}, "row 2, column 4: the longest wait"),
        ("Job,Setup,Cut,Weld\nA,1,5,6\n", {}, "--column setup=Setup"),
        (ROUTING + "B,30,Spray,40\n", {}, "a stage has one machine"),
        (PLAIN + "\nStock,Qty,Price,Bin,Age\n" + "a,5,2,1,3\n" * 3, {}, "begins a second table"),
    ],
)
def test_refusals(refusal, text, options, expected):
    assert expected in refusal(text, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"column": "due"},
        {"column": "late=Due"},
        {"times": "each"},
        {"unit": "weeks"},
        {"machines": ""},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=f"^--{next(iter(options))} "):
        load("ta001", **options)


def test_a_merged_group_over_other_columns_too_is_no_machine(opened):
    header = ",Values,Values,Values,Values\nOrder,Weight,Saw setup,Saw,Drill"
    found = data(opened(header + "\nA,2,1,15,40\nB,1,3,10,25\n"))
    assert (found["machine_names"], found["setups"][0]) == (["Saw", "Drill"], [[1, 3]] * 2)
