"""What a run of labels says that it lists."""

from collections.abc import Sequence

from gpu_pfsp.formats.values.headings import CONSTRAINTS, role
from gpu_pfsp.formats.values.words import words


def series_of(labels: Sequence[str]) -> str:
    """ "job" for J1, J2, ... or Job A, Job B, ...; "machine" likewise; else ""."""
    plain = [label for label in labels if role(label) not in (*CONSTRAINTS, "total", "statistic")]
    for kind in ("job", "machine"):
        named = [label for label in plain if role(label) == f"a {kind}"]
        if 2 * len(named) > len(plain) and not _are_part_codes(named):
            return kind
    return ""


def _are_part_codes(labels: list[str]) -> bool:
    """M8 and M10 are sooner bolts than machines: one-letter labels count from 0 or 1."""
    parts = [words(label) for label in labels]
    return all(part[0] == "m" for part in parts) and not any(
        part[-1].lstrip("0") in ("", "1") for part in parts
    )
