"""Runs the manual's examples: each `python` block, and each `$ gpu-pfsp` line of a `console` block.

The examples of one page run in order and share their names and files. They start in a folder that
holds the files of docs/examples, both directly and under that path. A command exits with 0, or
with N if its line ends in `# exit N`, and prints the lines shown under it. Other blocks, such as
`sh` and `py`, are not run.
"""

import doctest
import inspect
import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import gpu_pfsp
from gpu_pfsp.cli import main

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
VARIES = re.compile(r"\.\.\.|\d nodes?\b|\d s\b|seconds")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_command(line, shown, capsys):
    words = shlex.split(line, comments=True)
    assert not {"|", "<", ">", "&&", "&", ";"} & set(words), f"use an sh block for: {line}"
    expected = re.search(r"# exit (\d+)$", line)
    code, printed = main(words), "".join(capsys.readouterr())
    assert code == (int(expected[1]) if expected else 0), f"gpu-pfsp {line}\n{printed}"
    for text in shown.splitlines():
        if not VARIES.search(text):
            found = f" {' '.join(text.split())} " in f"  {' '.join(printed.split())} "
            assert found, f"gpu-pfsp {line}\ndoes not print: {text}\nbut:\n{printed}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    for folder in tmp_path, tmp_path / "docs" / "examples":
        shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    matplotlib.use("agg")
    script = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", script)

    for number, (indent, language, block) in enumerate(BLOCK.findall(page.read_text("utf-8"))):
        source = re.sub(f"(?m)^{indent}", "", block)
        if language == "python":
            path = tmp_path / f"example_{number}.py"  # Tracebacks and Numba look for the source.
            path.write_text(source, "utf-8")
            exec(compile(source, path, "exec"), vars(script))
            continue
        for command in re.split(r"(?m)^\$ ", source.replace("\\\n", " "))[1:]:
            line, _, shown = command.partition("\n")
            if line.startswith("gpu-pfsp "):
                run_command(line.removeprefix("gpu-pfsp "), shown, capsys)
            elif line.startswith("cat "):
                lines = Path(line.removeprefix("cat ")).read_text("utf-8").splitlines()
                assert {text for text in shown.splitlines() if not VARIES.search(text)} <= {
                    *lines,
                    "",
                }
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#([^)]+)\)", prose):
        headings = re.findall(
            r"(?m)^#+ (.*)", (page.parent / (target or page.name)).read_text("utf-8")
        )
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    sources = [
        path
        for top in ("gpu_pfsp", "kernels", "tests", "bench")
        for path in [ROOT / top, *(ROOT / top).rglob("*")]
    ]
    for name in re.findall(r"`(\w[\w/]*(?:\.py|\.cuh?|/))`", page.read_text("utf-8")):
        assert any(path.as_posix().endswith("/" + name.rstrip("/")) for path in sources), name


def test_the_citation_has_the_version():
    assert f"\nversion: {gpu_pfsp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_manual_names_all_that_is_public():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    for name in gpu_pfsp.__all__:
        public = getattr(gpu_pfsp, name)
        is_error = isinstance(public, type) and issubclass(public, Exception)
        parameters = () if is_error else inspect.signature(public).parameters
        assert {name, *parameters} - {"_problem", "_later"} - named == set(), name


@pytest.mark.parametrize(
    "name",
    [
        "solve",
        "resume",
        "evaluate",
        "evaluate_many",
        "read",
        "load_result",
        "taillard",
        "vrf",
        "Instance",
        "Rule",
    ],
)
def test_each_parameter_has_a_type_and_a_description_and_the_examples_run(name):
    public = getattr(gpu_pfsp, name)
    described = re.findall(r"(?m)^(\w[\w, ]*) : .+\n    \S", inspect.getdoc(public))
    assert sorted(", ".join(described).split(", ")) == sorted(inspect.signature(public).parameters)
    examples = doctest.DocTestParser().get_doctest(public.__doc__, {name: public}, name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
