"""The `netsim` command. Each command imports what is heavy itself, so that help comes at once."""

import atexit
import errno
import gc
import os
import re
import signal
import sys
from typing import Annotated

import typer

from netsim.support.errors import InputError
from netsim.support.threads import THREAD_VARIABLES
from netsim_cli import console
from netsim_cli.compare import compare
from netsim_cli.compare_periods import compare_periods
from netsim_cli.export import export
from netsim_cli.fit import fit
from netsim_cli.init import init
from netsim_cli.inspect import inspect
from netsim_cli.report import report
from netsim_cli.reproduce import reproduce
from netsim_cli.run import run
from netsim_cli.solve import solve
from netsim_cli.sweep import sweep

# Where a result is built. Users know only the folder around it.
_HIDDEN = re.compile(r"[/\\]\.[^/\\]+\.partial\b.*")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (run, compare, compare_periods, sweep, report, solve, init, inspect, fit, export, reproduce):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"aerial-netsim {version('aerial-netsim')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Simulate the cellular uplink of UAVs, with central power control. Try: netsim run paper"""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0, with 2 for input that is refused, and with 1 for any other failure."""
    if not any(name in os.environ for name in THREAD_VARIABLES):
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    atexit.register(gc.freeze)  # or Python searches all of Numba for cycles as it ends, for a fifth of a short run
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    try:
        with console.showing_warnings():
            app(arguments, prog_name="netsim")
    except (Exception, SystemExit) as error:
        if _was_interrupted(error):
            console.note("Interrupted.")
            sys.exit(1)
        if not isinstance(error, InputError | OSError | MemoryError):
            raise
        console.note(f"Error: {_described(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        signal.signal(signal.SIGTERM, on_terminate)


def _was_interrupted(error: BaseException | None) -> bool:
    """Typer, SimPy and Numba each wrap Ctrl-C in an error of their own."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _described(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer UEs or a longer trace.bin_ms, and --out to keep the trace on disk"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full; free some space, or write to another disk. Earlier results are unharmed"
    if isinstance(error, OSError) and error.errno:
        place = _HIDDEN.sub("", str(error.filename or "")) or "reading or writing failed"
        return f"{place}: {os.strerror(error.errno)}"
    return str(error)
