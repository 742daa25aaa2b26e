"""The workers of a cluster as they come and go, each with at most one task."""

import asyncio
import dataclasses
import logging
import pkgutil
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gpu_pfsp.cluster.task import Answer, Task, search_nodes
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.version import __version__

if TYPE_CHECKING:
    from distributed import Client, Future

_ROSTER_SECONDS = 0.25
_PATIENCE = 300.0  # seconds of silence from the scheduler
# A worker that is paused, frozen or busy with other work stays on the roster. Its nodes are taken
# back when its answer is this many seconds late, and twice as many each time, in case it is slow.
_GRACE = 3.0
_log = logging.getLogger("gpu_pfsp")


@dataclass(eq=False)
class Worker:
    address: str
    threads: int
    stage: str = "version"  # then "rehearsal", then "ready"; or "refused"
    future: "Future | None" = None
    due: float = float("inf")


class WorkerPool:
    """Nothing here waits for the network: replies come through a queue, and `news` reads it.

    A task is tied to its worker. Dask would run as many at once as the worker has threads, but one
    search uses them all. So Dask does not move a lost task; the coordinator still has its nodes.
    """

    def __init__(self, client: "Client", rehearsal: Task) -> None:
        self.workers: dict[str, Worker] = {}
        self.idle: dict[Worker, None] = {}  # the one that has waited longest comes first
        self.ready = 0
        self._client, self._rehearsal = client, rehearsal
        self._replies: queue.SimpleQueue[tuple[Worker | None, Any, Any]] = queue.SimpleQueue()
        self._heard, self._asking = time.monotonic() - _ROSTER_SECONDS, False
        self._graces: dict[str, float] = {}  # by address, for the workers that have been late
        self._refusal, self._replied = "", threading.Event()

    @property
    def settled(self) -> bool:
        """Whether there are workers, and each is ready or refused."""
        stages = {worker.stage for worker in self.workers.values()}
        return "ready" in stages and stages <= {"ready", "refused"}

    @property
    def threads(self) -> int:
        """Of all the workers that are ready."""
        asked = self._rehearsal.options.threads
        return sum(asked or each.threads for each in self.workers.values() if each.stage == "ready")

    def close(self) -> None:
        for worker in self.workers.values():
            self._forget_task(worker)

    def assign(self, worker: Worker, task: Task) -> None:
        del self.idle[worker]
        self._send(worker, search_nodes, self._fitted(task, worker))
        grace = self._graces.get(worker.address, _GRACE)
        worker.due = time.monotonic() + (task.options.time_limit or 0) + grace

    def wait(self, seconds: float) -> None:
        """Sleep, but only until there is news."""
        self._replied.wait(seconds)
        self._replied.clear()

    def news(self) -> Iterator[tuple[Worker, Answer | None]]:
        """The workers whose tasks have ended. Without an answer, the task was lost."""
        for _ in range(self._replies.qsize()):
            worker, future, reply = self._replies.get()
            if worker is None:
                yield from self._update(reply)
            elif future is worker.future:
                self._forget_task(worker)
                yield from self._hear(worker, reply)

    def check(self) -> None:
        """Ask now and then who is there. Raises ResourceError if the search cannot go on."""
        silence = time.monotonic() - self._heard
        if self._client.status != "running" or (self._asking and silence > _PATIENCE):
            raise ResourceError("lost the connection to the Dask scheduler")
        if self.workers and all(worker.stage == "refused" for worker in self.workers.values()):
            raise ResourceError(f"no worker of the cluster can take part: {self._refusal}")
        if silence >= _ROSTER_SECONDS and not self._asking:
            self._asking, self._heard = True, time.monotonic()
            self._await(None, None, lambda: self._client.nthreads(asynchronous=True))

    def _update(self, roster: Any) -> Iterator[tuple[Worker, None]]:
        self._asking, self._heard = False, time.monotonic()
        if isinstance(roster, BaseException):
            return
        for worker in list(self.workers.values()):
            if worker.address not in roster:
                yield from self._lose(worker)
            elif worker.due < self._heard:
                self._graces[worker.address] = 2 * self._graces.get(worker.address, _GRACE)
                yield from self._lose(worker, "does not answer")
        for address in roster.keys() - self.workers.keys():
            worker = self.workers[address] = Worker(address, roster[address])
            # The standard library's function, because any other version must understand it too.
            self._send(worker, pkgutil.resolve_name, "gpu_pfsp:__version__")

    def _hear(self, worker: Worker, reply: Any) -> Iterator[tuple[Worker, Answer | None]]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        if isinstance(
            reply, CancelledError | asyncio.CancelledError | KilledWorker | CommClosedError
        ):
            yield from self._lose(worker)
        elif isinstance(reply, BaseException):
            yield from self._refuse(worker, f"failed: {str(reply) or type(reply).__name__}")
        elif worker.stage == "version" and reply != __version__:
            yield from self._refuse(worker, f"has gpu-pfsp {reply}, and this is {__version__}")
        elif worker.stage == "version":
            worker.stage = "rehearsal"
            self._send(worker, search_nodes, self._fitted(self._rehearsal, worker))
        else:
            self.idle[worker] = None
            if worker.stage == "ready":
                yield worker, reply
            else:
                worker.stage, self.ready = "ready", self.ready + 1

    def _lose(self, worker: Worker, how: str = "has left") -> Iterator[tuple[Worker, None]]:
        """If it is still there, the next roster greets it again."""
        if worker.stage == "ready" and self._client.status == "running":
            _log.info("Worker %s %s. The others take over its nodes.", worker.address, how)
        del self.workers[worker.address]
        yield from self._retire(worker)

    def _refuse(self, worker: Worker, reason: str) -> Iterator[tuple[Worker, None]]:
        self._refusal = f"worker {worker.address} {reason}"
        _log.warning("%s. It gets no work.", self._refusal)
        yield from self._retire(worker)

    def _retire(self, worker: Worker) -> Iterator[tuple[Worker, None]]:
        self._forget_task(worker)
        self.idle.pop(worker, None)
        self.ready, worker.stage = self.ready - (worker.stage == "ready"), "refused"
        yield worker, None

    def _fitted(self, task: Task, worker: Worker) -> Task:
        options = dataclasses.replace(task.options, threads=task.options.threads or worker.threads)
        return dataclasses.replace(task, options=options)

    def _send(self, worker: Worker, function: Callable[[Any], Any], argument: Any) -> None:
        client = self._client
        try:
            future = client.submit(function, argument, workers=[worker.address], pure=False)
        except Exception as error:
            if client.status == "running":
                self._replies.put((worker, None, error))
            return
        worker.future = future
        self._await(worker, future, lambda: client.gather(future, asynchronous=True))

    def _await(self, worker: Worker | None, future: Any, request: Callable[[], Any]) -> None:
        async def relay() -> None:
            try:
                self._replies.put((worker, future, await request()))
            except (Exception, asyncio.CancelledError) as error:
                self._replies.put((worker, future, error))
            self._replied.set()

        if loop := self._client.loop:
            loop.add_callback(relay)

    def _forget_task(self, worker: Worker) -> None:
        if worker.future is not None:
            worker.future.release()
        worker.future, worker.due = None, float("inf")
