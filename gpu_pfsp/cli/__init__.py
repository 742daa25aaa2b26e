"""The `gpu-pfsp` program. Commands import the library inside their bodies, so `--help` is quick."""

import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from gpu_pfsp.cli import console
from gpu_pfsp.cli.evaluate import evaluate
from gpu_pfsp.cli.explain import explain
from gpu_pfsp.cli.info import info
from gpu_pfsp.cli.resume import resume
from gpu_pfsp.cli.show import show
from gpu_pfsp.cli.solve import solve
from gpu_pfsp.cli.sweep import sweep
from gpu_pfsp.cli.template import template
from gpu_pfsp.cli.verify import verify
from gpu_pfsp.errors import FileError, InputError, ResourceError
from gpu_pfsp.files import explain as explain_failure
from gpu_pfsp.version import __version__

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for _command in solve, resume, sweep, show, evaluate, explain, verify, template, info:
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        console.answer(False, dict, lambda _: f"gpu-pfsp {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """An exact solver for the permutation flow shop, on CPU vectors or CUDA."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        with console.attached():
            program = typer.main.get_command(app)
            return program.main(words, prog_name="gpu-pfsp", standalone_mode=False) or 0
    except typer.TyperException as error:
        return _failed(f"{error.format_message().rstrip('.')} (see --help)", 2)
    except FileError as error:
        _say_all("warning", error.warnings)
        _say_all("error", error.problems)
        return 2
    except InputError as error:
        return _failed(_with_option_names(str(error)), 2)
    except ResourceError as error:
        return _failed(str(error), 1)
    except OSError as error:
        return _failed(f"{error.filename or 'the system refused'}: {explain_failure(error)}", 1)
    except MemoryError:
        return _failed("out of memory", 1)
    except KeyboardInterrupt:
        return 130


def _say_all(kind: str, messages: Sequence[str]) -> None:
    for message in messages:
        console.messages.say(f"{kind}: {message}")


def _failed(message: str, code: int) -> int:
    console.messages.say(f"error: {message}")
    return code


def _with_option_names(message: str) -> str:
    """The library names a keyword such as time_limit, where the user typed --time-limit."""
    found = re.fullmatch(r"([a-z]+(?:_[a-z]+)+) (?:(must .*)|needs ([a-z_]+))", message)
    if not found:
        return message
    option, other = (f"--{name}".replace("_", "-") for name in found.group(1, 3))
    return f"{option} {found[2] or f'needs {other}'}"
