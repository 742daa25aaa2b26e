"""The ways of Windows, imitated on any system."""

import errno
import io
import json
import os
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from gpu_pfsp import InputError, machine, signals, windows
from gpu_pfsp.cli import console, main
from gpu_pfsp.cli.run import Outputs
from gpu_pfsp.files import check_writable
from gpu_pfsp.jit.random import shuffles_of
from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.spaces.general.precedence import allowed_order
from tests.long_runs import command, contents

CTRL_C, CTRL_BREAK, CLOSE = range(3)


class Kernel32:
    def __init__(self):
        self.handlers = []

    def GlobalMemoryStatusEx(self, status):
        status.contents.total_physical = 12 << 30
        return status.contents.length == 64

    def SetConsoleCtrlHandler(self, handler, add):
        (self.handlers.append if add else self.handlers.remove)(handler)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def kernel32(monkeypatch):
    monkeypatch.setattr(windows, "kernel32", Kernel32())
    return windows.kernel32


ILLEGAL = ["CON", "nul.csv", "Aux .tar.gz", "com1.json", "LPT².csv", "proof.", "proof "]
ILLEGAL += [f"my{sign}plan.csv" for sign in '?*:<>|"\t']


@pytest.mark.parametrize("name", ILLEGAL)
def test_an_illegal_name_is_refused_before_the_search(name, kernel32, monkeypatch, capsys):
    resolve = os.path.realpath

    def realpath(path, **options):
        if Path(path).name == "CON":
            raise OSError(errno.EBADF, "Invalid handle")
        return resolve(path, **options)

    monkeypatch.setattr(os.path, "realpath", realpath)
    option = "--output" if name.endswith((".csv", ".json")) else "--checkpoint"
    assert main(["solve", "ta051", "--backend", "cpu", option, name]) == 2
    assert "Windows" in capsys.readouterr().err
    assert not os.listdir()


@pytest.mark.parametrize("name", ["console.csv", "com10.csv", "a.nul", ".plan", "Łódź (2), b.csv"])
def test_a_name_that_only_resembles_one_is_allowed(name, kernel32):
    check_writable(Path(name))


@pytest.mark.skipif(sys.platform == "win32", reason="the names are illegal there")
def test_elsewhere_the_file_system_decides_on_names(monkeypatch):
    for name in [*ILLEGAL, "x" * 255, "語" * 85]:
        check_writable(Path(name))
    touch = Path.touch

    def as_on_a_memory_stick(path, **options):
        if "?" in path.name:
            raise OSError(errno.EINVAL, "Invalid argument")
        touch(path, **options)

    monkeypatch.setattr(Path, "touch", as_on_a_memory_stick)
    with pytest.raises(InputError, match="Invalid argument"):
        check_writable(Path("what?.csv"))


@pytest.mark.parametrize("ignores_case", [False, True])
@pytest.mark.parametrize(
    ("files", "source", "checkpoint", "message"),
    [
        (["Q.csv", "q.csv"], None, None, "two outputs"),
        (["Ä.csv"], None, Path("ä.CSV"), "two outputs"),
        (["Q.csv"], Path("q.csv"), None, "the input"),
    ],
)
def test_the_file_system_decides_whether_case_counts(
    files, source, checkpoint, message, ignores_case, monkeypatch
):
    def exists(path):
        fold = str.lower if ignores_case else str
        return fold(path.name) in map(fold, os.listdir(path.parent))

    monkeypatch.setattr(Path, "exists", exists)
    outputs = Outputs(False, list(map(Path, files)), (), None)
    if ignores_case:
        with pytest.raises(InputError, match=message):
            outputs.check(source, checkpoint)
    else:
        outputs.check(source, checkpoint)
    assert not os.listdir()


def test_one_name_in_two_folders_is_two_outputs():
    os.mkdir("other")
    Outputs(False, [Path("q.csv"), Path("other/q.csv")], (), None).check(None)


def test_the_size_of_memory_is_found(kernel32, monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    assert machine.physical_memory() == 12 << 30


@pytest.mark.parametrize(
    ("chosen", "written"), [(None, "Łé".encode()), ("cp1252", b"\\u0141\xe9")], ids=str
)
def test_piped_text_is_utf8_unless_the_user_chose(chosen, written, kernel32, monkeypatch):
    monkeypatch.delenv("PYTHONUTF8", raising=False)
    monkeypatch.setenv("PYTHONIOENCODING", chosen or "")
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\n") for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    with console.attached():
        console.answer(False, dict, lambda _: "Łé")
        console.messages.say("Łé")
    assert out.buffer.getvalue() == err.buffer.getvalue() == written + b"\n"


@pytest.mark.parametrize(("number", "code"), [(errno.EINVAL, 0), (errno.ENOSPC, 1)])
def test_a_closed_pipe_is_no_error(number, code, kernel32, monkeypatch):
    class Pipe(io.StringIO):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Pipe())
    assert main(["show", "ta1"]) == code


def test_ctrl_break_is_among_the_signals():
    assert "SIGBREAK" in signals._NAMES


def test_closing_the_console_waits_until_all_is_saved(kernel32, monkeypatch, capsys):
    if not hasattr(signal, "SIGBREAK"):
        monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
        monkeypatch.setattr(signals, "_SIGNALS", [*signals._SIGNALS, signal.SIGUSR1])
    seen = []

    def close():
        (handler,) = kernel32.handlers
        seen.extend([handler(CTRL_C), handler(CTRL_BREAK), handler(CLOSE), sorted(os.listdir())])

    closer, watch = threading.Thread(target=close), Search._watch
    monkeypatch.setattr(Search, "_watch", lambda *given: (closer.start(), watch(*given)))
    line = "solve ta051 --backend cpu --output plan.json --checkpoint proof"
    code, answer, _ = command(line, capsys)
    closer.join()
    assert (code, answer["stop_reason"]) == (130, "interrupted")
    assert (seen, kernel32.handlers) == ([0, 0, 1, ["plan.json", "proof"]], [])
    assert json.loads(Path("plan.json").read_text()) == answer
    assert contents(Path("proof"))[0].snapshot.nodes == answer["nodes"]


def test_a_default_integer_of_32_bits_reaches_no_size_and_no_kernel(monkeypatch):
    """That is NumPy 1's on Windows."""

    def narrowed(function):
        def call(*arguments, **options):
            result = function(*arguments, **options)
            chosen = "dtype" in options or any(each is np.int64 for each in arguments)
            return result if chosen or result.dtype != np.int64 else result.astype(np.int32)

        return call

    for name in "prod", "arange", "array":
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    assert aligned((1 << 21, 1 << 10), np.uint8).nbytes == 1 << 31
    order = allowed_order(np.zeros((0, 2), np.int64), np.arange(3))
    assert order.dtype == shuffles_of(3).dtype == np.int64
