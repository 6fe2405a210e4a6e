"""Parses the command line, and turns every failure into a message and an exit code."""

from __future__ import annotations

import argparse
import io
import os
import sys
import traceback
from collections.abc import Sequence

from .._version import __version__
from ..errors import DefbaError, SolveError
from . import convert, examine, fit, run, studies, terminal
from .terminal import complain


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # ids need not fit the console's charset
    parser = build_parser()
    try:
        args = parser.parse_args(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.command is None:
        parser.print_help(sys.stderr)
        return terminal.BAD_INPUT
    try:
        with terminal.one_line_warnings():
            return args.action(args) or terminal.SUCCESS
    except KeyboardInterrupt:
        complain("stopped", "interrupted.")
        return terminal.INTERRUPTED
    except BrokenPipeError:
        # Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return terminal.PIPE_CLOSED
    except Exception as error:
        if args.traceback:
            traceback.print_exc()
        return _explain(error)


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of all commands."""
    parser = argparse.ArgumentParser(
        prog="cobra-defba",
        description="Dynamic enzyme-cost flux balance analysis.",
        epilog="Start with: cobra-defba run core_carbon",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for module in (run, examine, convert, studies, fit):
        for name, (declare, action) in module.COMMANDS.items():
            purpose = (action.__doc__ or "").partition("\n")[0]
            command = commands.add_parser(
                name, help=purpose, description=purpose, allow_abbrev=False
            )
            declare(command)
            command.add_argument(
                "-q", "--quiet", action="store_true", help="print only warnings and errors"
            )
            command.add_argument(
                "--traceback", action="store_true", help="show where an error arose"
            )
            command.set_defaults(action=action)
    return parser


def _explain(error: Exception) -> int:
    if isinstance(error, SolveError):
        try:
            message = str(error)
        except KeyboardInterrupt:  # the search for causes runs now, and may take a while
            message = error.args[0]
        complain("error", message)
        return terminal.NO_SOLUTION
    if isinstance(error, DefbaError | OSError):
        complain("error", error)
        return terminal.BAD_INPUT
    if isinstance(error, MemoryError):
        complain("error", "out of memory. Use a longer step, or fewer scenarios or processes.")
        return terminal.NO_SOLUTION
    complain(
        "internal error",
        f"{type(error).__name__}: {error}. Please report it, with the output of --traceback.",
    )
    return terminal.INTERNAL_ERROR
