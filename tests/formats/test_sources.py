"""Where bytes come from, how they are decoded, the limits, and JSON."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_pfsp
from gpu_pfsp import InputError
from gpu_pfsp.formats import load
from gpu_pfsp.formats.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS


@pytest.mark.parametrize("name", ["ta001", "ta1", "TA001"])
def test_built_in_names(name):
    assert load(name)[:4] == (gpu_pfsp.taillard(1), "20 jobs x 5 machines", (), None)


def test_a_file_wins_over_a_built_in_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ta001").write_text("[[1, 2]]")
    assert (load("ta001").instance.jobs, load("ta001").path) == (1, Path("ta001"))


@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        ("ta121", {}, "1 to 120"),
        ("absent.csv", {}, "absent.csv: no such file"),
        (".", {}, "cannot be read"),
        ("a\0b", {}, "cannot be read"),
        (5, {}, "expected a path"),
        ("ta1", {"jobs_in": "diagonal"}, "rows or columns"),
        ("ta1", {"pick": "2"}, "is not in it"),
    ],
)
def test_bad_sources(source, options, expected):
    with pytest.raises(InputError, match=expected):
        load(source, **options)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("5,6,7\n".encode("utf-16"))))
    reading = load("-")
    assert (reading.instance.times.tolist(), reading.path) == ([[5, 6, 7]], None)
    with pytest.raises(InputError, match="standard input: the file is empty"):
        load("-")


def test_read_passes_warnings_on(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("1,5,6\n2,7,8\n3,9,4\n")
    with pytest.warns(UserWarning, match="job numbers") as caught:
        instance = gpu_pfsp.read(path)
    assert (instance.name, instance.machines, caught[0].filename) == ("plant", 2, __file__)


def test_text_files_import_nothing_heavy(tmp_path):
    (tmp_path / "a").write_text("Job,Cut\nTür,5\n", "utf-8")
    code = (
        "import sys, gpu_pfsp; gpu_pfsp.read('ta1'); gpu_pfsp.read(sys.argv[1]);"
        "print({'numba', 'openpyxl', 'pandas', 'charset_normalizer'} & set(sys.modules))"
    )
    root = Path(gpu_pfsp.__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "a"], cwd=root)
    assert printed.strip() == b"set()"


@pytest.mark.parametrize(
    ("page", "header", "job"),
    [
        ("cp1252", "Auftrag;Säge;Fälligkeit", "Tür"),
        ("cp1252", "Tâche;Découpe;Échéance", "Châssis"),
        ("cp1250", "Zadanie;Cięcie;Termin", "Błotnik"),
        ("cp1251", "Деталь;Резка;Срок", "Рама"),
        ("cp1251", "Job;Cut;Due", "Рама двери"),
        ("cp932", "ジョブ;切断;納期", "フレーム"),
        ("gbk", "工件;切割;交货期", "框架"),
    ],
)
def test_legacy_code_pages(opened, page, header, job):
    reading = opened(f"{header}\n{job};5;9\n".encode(page))
    assert (reading.instance.job_names, reading.instance.due) == ((job,), (9,))
    assert "not UTF-8" in reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (" \n", "the file is empty"),
        (b"1,2\n3,\x004\n", "line 2: a zero byte"),
        (b"\xef\xbb\xbf1,2\n\xff", "line 2: not valid UTF-8"),
        (b"\xd0\xcf\x11\xe0....", "save it as plain XLSX"),
        ("[[1, 2],\n [3 4]]", "line 2, column 5: not valid JSON"),
        ("// times\n[[1]]", "not valid JSON"),
        ("[[1, 2], [3]]", "times, job 2: expected a list of 2"),
        ("[[1, NaN]]", "times, job 1, machine 2: expected a finite number"),
        ("[[1e999999]]", "expected a finite number"),
        ("[[" + "9" * 5000 + "]]", "thousands of digits"),
        ("[]", "no jobs"),
        ('{"times": [[1]], "dues": [2]}', "unknown key 'dues'"),
        ('{"times": [[1]], "due": [2], "due": [3]}', "'due' is given twice"),
        ('{"times": [[1]], "name": "\\ud800"}', "surrogate"),
        ("[" * 100_000, "8 levels of nesting"),
        ("5,6\n" * 10_100, "the limit is 10,000"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(refusal, content, expected):
    assert expected in refusal(content)


def test_limits_of_size(refusal, tmp_path):
    assert "lines" in refusal("1" + "\n" * (MOST_ROWS + 1))
    assert "cells" in refusal("," * (MOST_CELLS + 1))
    assert "cells" in refusal("a,5,6\n" * 5000 + "," * 5000 + "7\n")
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(MOST_BYTES + 1)
    with pytest.raises(InputError, match="bytes"):
        load(tmp_path / "large")


def test_json_keeps_every_digit_and_takes_the_options(opened):
    assert opened("[[0.123456789012345678]]").instance.ticks.times[0, 0] == 123456789012345678
    assert opened("[[1, 2, 3]]", jobs_in="columns").instance.jobs == 3
    several = '[{"name": "a", "times": [[1]]}, {"name": "[[[[[[[[[b", "times": [[2]]}]'
    assert opened(several, pick="2").instance.times.tolist() == [[2]]
