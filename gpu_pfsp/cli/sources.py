"""The instances that the words of a sweep name."""

import fnmatch
import glob
import os
import re
from collections.abc import Iterable, Sequence

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.instances.built_in import built_in_maker, built_in_names


def expanded(words: Iterable[str]) -> list[str]:
    """Files and built-in names, each once. A word that is no range, pattern or folder stays."""
    return list(dict.fromkeys(source for word in words for source in _sources(word)))


def _sources(word: str) -> Sequence[str]:
    if os.path.isfile(word):
        return [word]
    if os.path.isdir(word):
        found = _files(os.path.join(glob.escape(word), "*"))
    elif re.search(r"[*?[]", word):
        pattern = re.sub("^vrf", "vfr", word.lower())
        names = [name for name in built_in_names() if fnmatch.fnmatchcase(name.lower(), pattern)]
        found = _files(word) or names
    else:
        found = _range(word)
    if not found:
        raise InputError(f"{quote(word)} names no file and no built-in instance")
    return found


def _files(pattern: str) -> list[str]:
    """With numbers in their order. Hidden files, and Excel's lock files, are left out."""

    def natural(path: str) -> list[str | int]:
        return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", path))]

    paths = filter(os.path.isfile, glob.glob(pattern, recursive=True))
    return sorted(
        (each for each in paths if not os.path.basename(each).startswith("~$")), key=natural
    )


def _range(word: str) -> list[str]:
    """Such as ta041-ta050, or ta41-50. One name is a range too."""
    first, dash, last = word.partition("-")
    if not dash or last.isdecimal():
        last = first.rstrip("0123456789") + last if dash else first
    if not all(makers := [built_in_maker(first), built_in_maker(last)]):
        return [word]
    names = built_in_names()
    try:
        low, high = (names.index(str(make().name)) for make in makers if make)
    except InputError:
        if dash:
            raise
        return [word]  # It gets its error in its own row.
    return names[low : high + 1]
