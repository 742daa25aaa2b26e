"""Runs the manual's examples: each `python` block, and each `$ gpu-pfsp` line of a `console` block.

The examples of one page run in order and share their names and files. They start in a folder that
holds the files of docs/examples, both directly and under that path.
"""

import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

from gpu_pfsp.cli import main

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_command(line, capsys):
    words = shlex.split(line, comments=True)
    assert not {"|", "<", ">", "&&", "&", ";"} & set(words), f"use an sh block for: {line}"
    assert main(words) == 0, f"gpu-pfsp {line}\n{capsys.readouterr().err}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    for folder in tmp_path, tmp_path / "docs" / "examples":
        shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    script = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", script)

    for number, (indent, language, block) in enumerate(BLOCK.findall(page.read_text("utf-8"))):
        source = re.sub(f"(?m)^{indent}", "", block)
        if language == "python":
            path = tmp_path / f"example_{number}.py"  # Tracebacks and Numba look for the source.
            path.write_text(source, "utf-8")
            exec(compile(source, path, "exec"), vars(script))
        else:
            for line in re.findall(r"(?m)^\$ gpu-pfsp (.*)", source.replace("\\\n", " ")):
                run_command(line, capsys)
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
