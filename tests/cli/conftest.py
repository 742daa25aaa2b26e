import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from gpu_pfsp.cli import main

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, at 80 columns, in a folder that holds plant.csv."""
    shutil.copy(EXAMPLES / "plant.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    return lambda line: Run(main(line.split()), *capsys.readouterr())
