"""Running part of a test in a process of its own, without the seconds that a new Python needs."""

import multiprocessing
import signal

import gpu_pfsp

FORK = multiprocessing.get_context("fork")
PATIENCE = 120  # seconds; only a broken program waits this long


def exit_code(function):
    """Of a fork that calls `function`: 0, 1 if it raises, or minus the signal that ends it."""

    def as_a_new_program():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        function()

    gpu_pfsp.solve(gpu_pfsp.taillard(51), backend="cpu", node_limit=1)  # so that no fork compiles
    process = FORK.Process(target=as_a_new_program)
    process.start()
    try:
        process.join(PATIENCE)
        return process.exitcode
    finally:
        process.kill()
