"""The one subset table that the backends of a search read at the moment, if any."""

import threading

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.parameters import SUBSET_TABLE_SHARE
from gpu_pfsp.spaces.protocol import Space, SubsetTable


class CurrentTable:
    def __init__(self, space: Space) -> None:
        self.current: SubsetTable | None = None
        self.affordable: list[SubsetTable] = []
        self._space = space
        self._readers: list[HostBackend] = []
        self._lock = threading.Lock()  # A GPU's backend is attached while the search runs.

    def reserve(self, spare: int, threads: int) -> int:
        """Claim memory for the largest table that leaves some for the stacks."""
        sizes = [(table, table.memory(threads)) for table in self._space.subset_tables()]
        fitting = {table: size for table, size in sizes if size <= spare * SUBSET_TABLE_SHARE}
        self.affordable = list(fitting)
        return max(fitting.values(), default=0)

    def attach(self, backend: HostBackend) -> HostBackend:
        """The backend reads every table from now on. It must be used only in a thread's steps."""
        with self._lock:
            self._readers.append(backend)
            self.connect(backend)
        return backend

    def connect(self, backend: HostBackend) -> None:
        """Let the backend read the current table, which it then keeps in memory."""
        if self.current:
            self.current.connect(backend)
        else:
            self.disconnect(backend)

    def disconnect(self, backend: HostBackend) -> None:
        self._space.steer_without_table(backend)

    def use(self, table: SubsetTable | None) -> None:
        """Read this built table, and free any other. No other thread may be in a step."""
        with self._lock:
            if self.current and self.current is not table:
                self.current.release()
            self.current = table
            for backend in self._readers:
                self.connect(backend)
