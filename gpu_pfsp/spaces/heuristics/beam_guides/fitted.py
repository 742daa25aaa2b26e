"""The guides' constants, from fitted.json. `python -m bench.fit_guides` fits them again."""

import json
from pathlib import Path
from typing import NamedTuple

from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import PathGuide
from gpu_pfsp.spaces.heuristics.beam_guides.staged import StagedGuide
from gpu_pfsp.spaces.heuristics.beam_guides.sums import SumGuide

FILE = Path(__file__).with_name("fitted.json")


class Guides(NamedTuple):
    plain: PathGuide
    sized: PathGuide  # Where jobs differ in size, it ranks by the bounds that see large jobs.
    dated: PathGuide  # Dates force idle time that no order could avoid.
    blocking: PathGuide  # Where neighbours delay each other, idle time is most of the cost.
    setups: PathGuide
    staged: StagedGuide
    flow_time: SumGuide
    tardiness: SumGuide


def _read() -> Guides:
    saved = json.loads(FILE.read_text(encoding="utf-8"))
    return Guides(**{name: kind(**saved[name]) for name, kind in Guides.__annotations__.items()})


FITTED = _read()
