"""The entry point: finds the command, runs it, and turns every way of ending into an exit status."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from phasebdd.batch.supervision import ONE_BLAS_THREAD
from phasebdd.cli import console, watchdog
from phasebdd.cli.arguments import Command, parse_call
from phasebdd.cli.console import Status
from phasebdd.errors import LimitError, ModelError, suggestion
from phasebdd.report.terminal import paragraphs, table
from phasebdd.version import __version__

COMMANDS = (
    "evaluate",
    "check",
    "example",
    "batch",
    "importance",
    "cutsets",
    "compare",
    "formula",
    "curve",
    "sweep",
    "uncertainty",
    "report",
    "convert",
    "schema",
)
"""Each is the function `command` of the module of that name, which imports the library only when called."""

# A batch watches its own workers, and the other two read no model.
_UNWATCHED = ("batch", "example", "schema")


def main() -> None:
    """Run the command line as the whole work of this process."""
    os.environ.update(ONE_BLAS_THREAD | dict(os.environ))
    console.prepare_streams()
    arguments = sys.argv[1:]
    try:
        if arguments and arguments[0] in COMMANDS and arguments[0] not in _UNWATCHED:
            watchdog.start()
        status = run(arguments)
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    console.drop_unwritable_output()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run a command inside the calling process, with no watchdog, and give its exit status."""
    try:
        try:
            _dispatch(list(arguments))
        finally:
            with suppress(BrokenPipeError):
                sys.stdout.flush()
    except SystemExit as ending:
        return int(ending.code or 0)
    except (Exception, KeyboardInterrupt) as error:
        if type(error).__name__ == "Exit":
            return int(error.exit_code)
        if os.environ.get("PHASEBDD_DEBUG"):
            raise
        return _explain(error)
    return Status.DONE


def _dispatch(arguments: list[str]) -> None:
    if arguments and arguments[0] in COMMANDS:
        command = _command(arguments[0])
        command(**parse_call(arguments[0], command, arguments[1:]))
    elif arguments == ["--version"]:
        console.write(f"phasebdd {__version__}")
    elif arguments[:1] in (["--help"], ["-h"]):
        console.write(_overview())
    elif not arguments:
        console.tell(_overview())
        sys.exit(Status.WRONG)
    else:
        hint = suggestion(arguments[0], COMMANDS) or "; 'phasebdd --help' lists them"
        raise ModelError(f"the first word must be a command, and '{arguments[0]}' is none{hint}")


def _command(name: str) -> Command:
    command: Command = importlib.import_module(f"phasebdd.cli.{name}").command
    return command


def _overview() -> str:
    commands = [(f"  {name}", (_command(name).__doc__ or "").partition("\n")[0]) for name in COMMANDS]
    flags = [
        ("  -h, --help", "Show this, or after a command its options."),
        ("  --version", "Print the version."),
    ]
    return paragraphs(
        "usage: phasebdd COMMAND [OPTIONS]",
        "Exact reliability of phased missions.",
        f"commands:\n{table((), commands)}",
        f"options:\n{table((), flags)}",
        "To begin, 'phasebdd example' lists models to start from.",
    )


def _explain(error: BaseException) -> Status:
    """Say on standard error what ended the command, and give the exit status for it."""
    match error:
        case KeyboardInterrupt():
            console.tell("interrupted")
            return Status.INTERRUPTED
        case BrokenPipeError():
            return Status.DONE
        case ModelError():
            for fault in error.faults:
                console.complain(str(fault))
            return Status.WRONG
        case LimitError():
            console.complain(str(error))
            return Status.LIMIT
        case MemoryError():
            console.complain("the machine ran out of memory; set --max-memory below what is free")
            return Status.LIMIT
        case OSError():
            console.complain(f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
            return Status.WRONG
    console.complain(
        f"phasebdd itself failed ({type(error).__name__}: {error}); "
        "please report this, with the details that PHASEBDD_DEBUG=1 prints"
    )
    return Status.BUG
