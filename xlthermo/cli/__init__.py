"""Fit stable phase-equilibrium models in your own Excel workbook."""

import argparse
import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pkgutil import resolve_name

from xlthermo.cli.console import prepare_streams, say, status_after
from xlthermo.run.runner import GC_THRESHOLD, ONE_THREAD, noting
from xlthermo.version import __version__

# Each command's summary, and where its arguments and its work are. Only the one that is called is imported.
_COMMANDS = {
    "fit": ("fit workbooks or folders, and add result sheets", "arguments:fit", "fit:fit"),
    "check": ("validate workbooks and fit nothing", "arguments:check", "fit:check"),
    "new": ("write a template to fill in", "arguments:new", "new:new"),
    "import": ("make a workbook of a table or a ThermoML file", "importing:add_arguments", "importing:run"),
    "literature": ("keep a library of published data", "arguments:literature", "literature:run"),
    "excel": ("set up, check and upgrade the Fit button", "arguments:excel", "set_up:excel"),
    "setup": ("set up the Fit button, shortcuts and a first workbook", "arguments:setup", "set_up:setup"),
    "drop": ("fit workbooks and open the results, as the drop shortcut does", "arguments:drop", "drop:drop"),
}
_EPILOG = """\
to begin:
  xlthermo new Book.xlsx    write a template that holds an example
  xlthermo fit Book.xlsx    fit it, and write Book.fit.xlsx

exit status: 0 when every job ran, 1 when some input was refused or a job failed, 2 for a wrong call"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `xlthermo` command, and return its exit status."""
    prepare_streams()
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)  # collecting every module's objects at exit takes a quarter of a second
    os.environ.update(ONE_THREAD)  # before NumPy loads
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # as tidy an end as Ctrl-C's
    try:
        with noting(failures := list[str]()):
            return _dispatch(sys.argv[1:] if argv is None else argv)
        return status_after(failures)
    except SystemExit as stop:  # argparse's way to end --help and a wrong call
        return stop.code if isinstance(stop.code, int) else 1
    except KeyboardInterrupt:
        say("Stopped. Every file is either complete or as it was.", error=True)
        return 128 + signal.SIGINT


def _dispatch(argv: Sequence[str]) -> int:
    as_typed = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "xlthermo", description=__doc__, epilog=_EPILOG, formatter_class=as_typed
    )
    parser.add_argument("--version", action="version", version=f"xlthermo {__version__}")
    commands = parser.add_subparsers(title="commands", dest="name", metavar="COMMAND", required=True)
    parsers = {name: commands.add_parser(name, help=summary) for name, (summary, *_) in _COMMANDS.items()}
    name = parser.parse_args(argv[:1]).name
    command, (_, arguments, work) = parsers[name], _COMMANDS[name]
    declare = resolve_name(f"{__name__}.{arguments}")
    command.description = declare.__doc__ or sys.modules[declare.__module__].__doc__
    declare(command)
    # Paths may stand on both sides of an option, which argparse allows only without subcommands.
    args = (command.parse_args if command._subparsers else command.parse_intermixed_args)(argv[1:])
    try:
        return resolve_name(f"{__name__}.{work}")(args)
    except argparse.ArgumentTypeError as error:  # the arguments make no sense together
        command.error(str(error))
