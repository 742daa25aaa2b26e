"""Seeded properties: every form reads back, and damage is never read in silence."""

import json
import random
import re

import pytest

from gpu_pfsp import InputError, Instance
from gpu_pfsp.formats.detection import read_file
from gpu_pfsp.formats.request import Request
from tests.formats.forms import TABLES, TEXT_FORMS, lines, workbook

TIMES = [[45, 70, 30], [20, 35, 50], [60, 55, 25], [31, 22, 47]]


def parse(content):
    data = content.encode() if isinstance(content, str) else content
    return read_file(data, Request())


def random_times(chance, low, high, least=1):
    n, m = chance.randint(least, 7), chance.randint(least, 5)
    return [[chance.randint(low, high) for _ in range(m)] for _ in range(n)]


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_every_text_form_gives_the_same_times_without_a_warning(form):
    found = parse(TEXT_FORMS[form](TIMES))
    assert (found.instance.times.tolist(), found.warnings) == (TIMES, [])


@pytest.mark.parametrize("table", TABLES)
def test_a_sheet_gives_what_its_csv_gives(table):
    rows = TABLES[table](TIMES)
    assert parse(workbook(Plan=rows))[:3] == parse(lines(rows, ","))[:3]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(encoding):
    for i, write in enumerate(list(TEXT_FORMS.values())[::3]):
        text = write(TIMES)
        assert parse(text.replace("\n", ["\r\n", "\r"][i % 2]).encode(encoding)) == parse(text)


@pytest.mark.parametrize(("low", "high"), [(0, 3), (1, 99)])
def test_random_times_read_back_or_the_doubt_is_named(low, high):
    """Tiny times look like sizes, job numbers and totals by chance."""
    chance = random.Random(high)
    for form, write in TEXT_FORMS.items():
        for _ in range(2):
            times = random_times(chance, low, high, least=2)
            try:
                found = parse(write(times))
            except InputError as error:
                message = str(error)
            else:
                same = found.instance.times.tolist() == times
                assert same or found.warnings, (form, write(times))
                continue
            assert "--jobs-in" in message, (form, write(times))


@pytest.mark.parametrize("times", [[[7]], [[7, 12, 9]], [[7], [12], [9]]])
def test_one_job_or_one_machine(times):
    for form, write in TEXT_FORMS.items():
        if (form, len(times)) != ("size and commas", 3):  # "3,1" above "7" is a decimal.
            assert parse(write(times)).instance.times.tolist() == times, form


@pytest.mark.parametrize("damage", ["", "n/a", "-5", "#DIV/0!", "12 min"])
def test_a_spoilt_time_is_refused_or_reported(damage):
    chance = random.Random(damage)
    for form, write in TEXT_FORMS.items():
        text = write(TIMES)
        text = re.sub(rf"\b{chance.choice([45, 30, 47])}\b", damage, text)
        try:
            found = parse(text)
        except InputError:
            continue
        skips = not damage and "Skips: " in " ".join(found.details)
        assert found.warnings or skips, (form, text)


def test_json_written_by_an_instance_reads_back():
    chance = random.Random(5)
    for _ in range(50):
        times = [[t / 8 for t in row] for row in random_times(chance, 0, 999)]
        n, m = len(times), len(times[0])
        instance = Instance(
            times,
            name="Ünïcode [x]",
            due=[chance.choice([None, 3, "0.123456789012345"]) for _ in range(n)],
            windows=[[[chance.randint(0, 5), None]] * m] * n,
            setups=[[[chance.randint(0, 9)] * n] * n] * m,
        )
        assert parse(json.dumps(instance.to_dict())).instance == instance


PIECES = [
    *(bytes([byte]) for byte in b' \n\t,;|"#:=[]{}-.019\x00\xff\xe9'),
    *(word.encode() for word in ["Total", "Due", "SSD", "Reldue", "M1", "Job", "1:30", "1e999"]),
    *(word.encode() for word in ["²", "٣", "\n\n", ",,", "9" * 70, "instance a\n", "sep=", "min"]),
]


def garbled(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at = chance.randrange(len(data) + 1)
        piece = chance.choice(
            [b"", chance.choice(PIECES), data[chance.randrange(at + 1) : at][-30:]]
        )
        data[at : at + chance.choice([0, 1, 1, 5, 40])] = piece
    return bytes(data)


def test_garbled_files_raise_only_our_own_error():
    chance = random.Random(6)
    samples = [write(TIMES).encode() for write in TEXT_FORMS.values()] * 6
    outcomes = set()
    for data in samples + [workbook(Plan=TABLES["named"](TIMES))] * 20:
        try:
            outcomes.add(type(parse(garbled(data, chance)).instance))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Instance, InputError}
