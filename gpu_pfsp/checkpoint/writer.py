"""When a search is saved, and what happens if the disk refuses."""

import logging
import numbers
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from gpu_pfsp.checkpoint.file import opened, write
from gpu_pfsp.checkpoint.summary import Summary
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.files import check_writable, remove_drafts
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.nodes.incumbent import Order
from gpu_pfsp.rescue import Destination, RescuedError
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.run.snapshot import Snapshot

DEFAULT_INTERVAL = 60.0
_log = logging.getLogger("gpu_pfsp")


def _is_positive(value: object) -> bool:
    return isinstance(value, numbers.Real) and float(value) > 0


class CheckpointWriter:
    """Saves a search when it starts, at intervals, and when it stops."""

    _search: Search
    _summary: Callable[[Snapshot], Summary]

    def __init__(self, path: Path, interval: float | None, *, new: bool) -> None:
        interval = DEFAULT_INTERVAL if interval is None else interval
        if not _is_positive(interval):
            raise InputError(f"checkpoint_every must be a number above 0, not {interval!r}")
        if new and os.path.isfile(path):
            raise InputError(f"{path} exists already: go on from it with resume, or remove it")
        remove_drafts(path)
        check_writable(path)
        self._path, self._interval = path.absolute(), float(interval)
        self._next = 0.0 if new else self._interval  # on the search's clock
        self._destination = Destination(self._path)
        self._copy: Path | None = None  # where the last save went, if not to the checkpoint
        self._failing = False

    def follow(self, search: Search, summary: Callable[[Snapshot], Summary]) -> None:
        """Save this search from now on. One that takes over from another is saved at once."""
        self._next = 0.0 if hasattr(self, "_search") else self._next
        self._search, self._summary = search, summary

    def amend(self, order: Order, rule: Rule | None) -> None:
        """Put an order into the saved search that was found after its end."""

        def amended(stream: BinaryIO) -> None:
            with opened(self._copy or self._path, rule) as (saved, blocks):
                write(stream, saved.with_order(order), blocks)

        try:
            self._destination.write(amended)
        except (InputError, ResourceError) as error:
            _log.warning("%s. The checkpoint may lack the last better order.", error)

    def tick(self) -> float:
        if self._search.seconds >= self._next:
            began = time.perf_counter()
            self._save_or_warn()
            # However short the interval, the search gets at least half of the time.
            self._next = self._search.seconds + max(self._interval, time.perf_counter() - began)
        return max(0.0, self._next - self._search.seconds)

    def finish(self) -> None:
        search, earlier_copy = self._search, self._copy
        try:
            self.save()
            if self._copy and self._copy == earlier_copy:
                _log.warning("The search is saved as %s, and not as %s.", self._copy, self._path)
        except ResourceError as error:
            if search.incumbent.proved or search.failure:
                _log.warning("%s. The checkpoint stays as it was.", error)
            else:
                search.failure = ResourceError(f"{error}. Work since the last save is not kept")

    def _save_or_warn(self) -> None:
        try:
            self.save()
        except ResourceError as error:
            if not self._failing:
                _log.warning("%s. The checkpoint stays as it was, and the search goes on.", error)
            self._failing = True

    def save(self) -> None:
        """Write the checkpoint, or else a copy of it. Raises ResourceError if neither can be."""
        copy = None
        try:
            self._destination.write(self._write)
        except RescuedError as error:
            copy = error.copy
            if copy != self._copy:
                _log.warning("%s. Resume from that file while it exists.", error)
        if copy is None and (self._failing or self._copy):
            _log.info("Saving to %s works again.", self._path)
        self._copy, self._failing = copy, False

    def _write(self, stream: BinaryIO) -> None:
        search = self._search
        # The pause ends here, so the search goes on while the file is flushed to disk.
        with search.group.paused():
            write(stream, self._summary(search.snapshot()), search.saved_nodes())
