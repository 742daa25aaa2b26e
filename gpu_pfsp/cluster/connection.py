"""From the `cluster` option to a Dask client."""

import contextlib
import importlib.util
import logging
import re
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING, Any

from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.signals import held

if TYPE_CHECKING:
    from distributed import Client

_MOST_LOCAL_WORKERS = 1024
_LOOPBACK = "127.0.0.1"
_CLOSE_SECONDS, _POLL_SECONDS = 3, 0.05
_ADDRESS = re.compile(r"(?:(?!local:)[a-z]+://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})")
# Ctrl-C and Ctrl-Break reach every process of the terminal. Only the coordinator should act.
_IGNORE_INTERRUPTS = """import signal
for name in {"SIGINT", "SIGBREAK"} & set(dir(signal)):
    signal.signal(getattr(signal, name), signal.SIG_IGN)
"""
_GUARD_ADVICE = ' (a script must start local workers under `if __name__ == "__main__":`)'
_LOCAL_SETTINGS = {  # Dask watches itself less, and leaves the cores to the search
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}


def local_workers(cluster: Any) -> int | None:
    """Check the option. Returns N for "local:N", and None for the user's own cluster."""
    if importlib.util.find_spec("distributed") is None:
        raise ResourceError("a cluster needs Dask: pip install distributed")
    if not isinstance(cluster, str):
        from distributed import Client

        if isinstance(cluster, Client) and not cluster.asynchronous:
            return None
    elif found := re.fullmatch(r"local:([0-9]{1,9})", cluster):
        if 1 <= int(found[1]) <= _MOST_LOCAL_WORKERS:
            return int(found[1])
        raise InputError(f"cluster local:N needs N from 1 to {_MOST_LOCAL_WORKERS:,}")
    elif (found := _ADDRESS.fullmatch(cluster)) and int(found[1]) < 2**16:
        return None
    raise InputError(
        "cluster must be local:N, a scheduler's address such as tcp://host:8786, "
        f"or in Python a synchronous Dask client, not {cluster!r}"
    )


@contextlib.contextmanager
def connected(cluster: Any, threads: int) -> Iterator["Client"]:
    """A client for a checked option. `threads` is for each local worker.

    What is opened here is closed here; the user's own client is left as it was.
    """
    if not isinstance(cluster, str):
        if cluster.status != "running":
            raise ResourceError(f"the Dask client is {cluster.status}")
        yield cluster
        return
    from distributed.utils import silence_logging_cmgr

    with contextlib.ExitStack() as stack:
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL + 1))
        workers = local_workers(cluster)
        try:
            address = _start(stack, workers, threads) if workers else cluster
            client = _connect(address)
        except (OSError, RuntimeError, ValueError, TypeError) as error:
            advice = _GUARD_ADVICE if workers and not isinstance(error.__cause__, OSError) else ""
            raise ResourceError(f"cannot reach the cluster {cluster}: {error}{advice}") from error
        stack.callback(_close, client)
        yield client


def _connect(address: str) -> "Client":
    """Wait for a client, or raise KeyboardInterrupt at a signal.

    It starts in a thread of its own, which a signal leaves to finish. A client that is left half
    started would stall whichever thread collects it later. Dask sets no limit on the handshake, so
    the wait ends here, late enough for Dask to report a failure to connect in its own words.
    """
    import dask.config
    from dask.utils import parse_timedelta
    from distributed import Client

    patience = 2 * parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    deadline = time.monotonic() + patience
    made: Future[Client] = Future()

    def make() -> None:
        client = Client.__new__(Client)
        try:
            Client.__init__(client, address, set_as_default=False)
        except BaseException as error:
            with contextlib.suppress(Exception):
                _close(client)
            made.set_exception(error)
        else:
            made.set_result(client)

    def abandon(ended: "Future[Client]") -> None:
        if not ended.exception():
            _close(ended.result())

    with held() as hold:
        threading.Thread(target=make, daemon=True).start()
        while not (made.done() or hold.stopped) and time.monotonic() < deadline:
            wait([made], _POLL_SECONDS)
        if hold.stopped or not made.done():
            made.add_done_callback(abandon)
            if hold.stopped:
                raise KeyboardInterrupt
            raise TimeoutError(f"no scheduler answered in {patience:g} s")
    return made.result()


def _start(stack: contextlib.ExitStack, workers: int, threads: int) -> str:
    import dask.config
    from distributed import LocalCluster

    with dask.config.set(_LOCAL_SETTINGS), _interrupts_blocked():
        local = LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            memory_limit=0,
            silence_logs=logging.CRITICAL + 1,
            preload=[_IGNORE_INTERRUPTS],
        )
        stack.callback(_close, local)
    return str(local.scheduler_address)


@contextlib.contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """New threads, and the workers that they start, inherit this. Here Ctrl-C is only delayed.

    A cluster that is half started cannot be closed in good order.
    """
    with contextlib.ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # now, because starting it lifts the block
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _close(part: Any) -> None:
    with contextlib.suppress(OSError):  # a lost scheduler does not answer
        part.close(timeout=_CLOSE_SECONDS)
