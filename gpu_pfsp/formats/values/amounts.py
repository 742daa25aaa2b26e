"""Numbers with a sign or a word that is no unit of time: "12 kg", "50%", "€12.50", "20 pcs"."""

import re
from collections.abc import Sequence

from gpu_pfsp.formats.values.heading_units import is_measure
from gpu_pfsp.formats.values.spelling import SKIPS, is_number

_AMOUNT = re.compile(r"([€$£¥]?) ?([0-9](?:[0-9.,' ]*[0-9])?) ?([^\s\d.,][^\s]{0,11})?")
_MONEY = re.compile(r"(?i)[€$£¥]|eur|usd|gbp|chf|pln")


def _parts(text: str) -> tuple[str, str] | None:
    """The number and its sign or word."""
    found = None if is_number(text) else _AMOUNT.fullmatch(text)
    return (found[2], found[1] or found[3]) if found and (found[1] or found[3]) else None


def measure_of(texts: Sequence[str]) -> str:
    """What all of these cells measure: "share", "money" or "other"; "" if some are no amounts."""
    signs = {found[1] if (found := _parts(text)) else "" for text in texts}
    if signs == {"%"}:
        return "share"
    if signs and all(map(_MONEY.fullmatch, signs)):
        return "money"
    return "other" * bool(signs and all(is_measure(f"({sign})") for sign in signs))


def bare_numbers(texts: Sequence[str]) -> list[str]:
    """Weights or quantities without the one sign or word that they share. 50% is 0.5."""
    found = [_parts(text) if text not in SKIPS else None for text in texts]
    if len({own[1].casefold().rstrip(".s") for own in found if own}) > 1:
        return list(texts)
    return [
        text if own is None else _share(own[0]) if own[1] == "%" else own[0]
        for text, own in zip(texts, found, strict=True)
    ]


def _share(percent: str) -> str:
    plain = percent.replace(",", ".")
    return f"{plain}e-2" if re.fullmatch(r"[0-9]+(\.[0-9]+)?", plain) else percent
