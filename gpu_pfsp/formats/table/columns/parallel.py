"""Stages with several machines, which a flow shop does not have."""

import re

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.findings import Findings
from gpu_pfsp.formats.values.headings import meanings, names_work
from gpu_pfsp.formats.values.words import LONGEST, folded

ONE_MACHINE = "a stage has one machine, so parallel machines cannot be planned"

_SEVERAL = r"(?:[2-9]|[1-9][0-9])"
_TIMES = re.compile(
    rf"(?:^|[ (\[]){_SEVERAL} ?[x\xd7](?:$|[)\]]| (?!\d))"  # 2x Lathe, Pack (2x)
    r"|\D[ (\[][x\xd7] ?[2-9][)\]]?$"  # Pack x2
    r"|[(\[0-9].*\bparall?el+[eo]?\b"  # Pack (in parallel)
)
_COUNTED = re.compile(
    rf"(?:^|[(\[,:-] ?|\D ){_SEVERAL} (?:\w+ )?(\w{{2,}}(?:s|en|ne|ny|ка|ков|ны))\b"
)
_LINES = re.compile(r"lin[ei]|lignes|units|operators|workers|cells|benches|станк")


def refuse_parallel(name: str, place: str, findings: Findings) -> None:
    """Refuse "Pack (3 machines)", "Oven (2 ovens)" and their like."""
    text = folded(name[-LONGEST:])
    is_bracketed = text.endswith((")", "]"))
    if _TIMES.search(text) or any(
        meanings(word) == ["machine"] or _LINES.match(word) or (is_bracketed and names_work(word))
        for word in _COUNTED.findall(text)
    ):
        findings.refuse(
            f"{place}: {quote(name)} counts several machines; {ONE_MACHINE}. "
            "To plan it as one, take the count out of its name"
        )
