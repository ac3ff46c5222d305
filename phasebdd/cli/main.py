"""The entry point: finds the command, runs it, and turns every way of ending into an exit status."""

from __future__ import annotations

import functools
import gc
import importlib
import os
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from phasebdd.batch.workers.supervision import GC_THRESHOLDS, ONE_BLAS_THREAD
from phasebdd.cli import console, options, watchdog
from phasebdd.cli.console import Status
from phasebdd.errors import LimitError, ModelError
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
    "lifetime",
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
    gc.set_threshold(*GC_THRESHOLDS)
    console.prepare_streams()
    if sys.platform != "win32":
        # A parent that ignores this signal passes that on, and children would then leave no exit status.
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not os.environ.get("PHASEBDD_DEBUG"):
        # After a failure that has been explained, libraries fail again as they tidy up, with tracebacks.
        sys.unraisablehook = lambda _: None
    arguments = sys.argv[1:]
    try:
        if arguments and arguments[0] in COMMANDS and arguments[0] not in _UNWATCHED:
            watchdog.start()
        status = run(arguments)
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    gc.freeze()  # spares the exit a last look at every object
    console.drop_unwritable_output()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run a command inside the calling process, with no watchdog, and give its exit status."""
    try:
        application(arguments[:1])(list(arguments), prog_name="phasebdd", windows_expand_args=False)
    except SystemExit as ending:
        return int(ending.code or 0)
    except OSError as error:  # help that could not be written
        return _explain(error)
    return Status.DONE


def application(wanted: Sequence[str] = ()) -> typer.Typer:
    """The commands that are `wanted`, or all of them if none is known."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in [name for name in COMMANDS if name in wanted] or COMMANDS:
        command = importlib.import_module(f"phasebdd.cli.commands.{name}").command
        app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(
            _with_status(options.with_job_options(command))
        )
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        console.write(f"phasebdd {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Exact reliability of phased missions.

    'phasebdd example' lists models to start from, and 'phasebdd COMMAND --help' explains a command.
    """


def _with_status(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**given: Any) -> None:
        try:
            command(**given)
            sys.stdout.flush()
        except (typer.Exit, typer.BadParameter):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("PHASEBDD_DEBUG"):
                raise
            raise typer.Exit(_explain(error)) from None

    return guarded


def _explain(error: BaseException) -> Status:
    """Say on standard error what ended the command, and give the exit status for it."""
    match error:
        case KeyboardInterrupt():
            console.tell("; ".join(["interrupted", *getattr(error, "__notes__", ())]))
            return Status.INTERRUPTED
        case OSError() if console.reader_has_gone(error):
            return Status.DONE
        case ModelError():
            for message in error.messages():
                console.complain(message)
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
