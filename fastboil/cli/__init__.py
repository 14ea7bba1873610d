"""The `fastboil` command. Each subcommand is a module here with `configure(parser)` and `run(args)`."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import fastboil
from fastboil.errors import FastboilWarning, InputError, suggest
from fastboil.files import as_one_command

COMMANDS = {
    "evaluate": "give methods' values at one point, and the reasons for any flag",
    "recommend": "rank the methods for a fluid, a tube and conditions",
    "sweep": "evaluate methods over every combination of a spec's values",
    "rate": "march along a tube for its duty and pressure drop",
    "enhancement": "compare tubes with a plain tube of the same diameter",
    "optimize": "find the best design, and say how far to trust it",
    "sensitivity": "say which inputs matter most, and what tolerances do",
    "plot": "draw a saved result",
    "explore": "write an interactive page of a spec or a saved result",
    "reduce": "turn test-rig readings into heat-transfer coefficients",
    "wilson": "separate the two sides' coefficients with a Wilson plot",
    "compare": "compare methods with measured data",
    "fit": "fit a method's constants to measured data",
    "methods": "list the methods, or describe one",
    "tubes": "list the kinds of tube and the named tubes",
    "fluids": "list the fluids, or describe one",
}
FAILED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 0, 2 after an error, or as after a signal."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, ValueError, OSError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        with warnings.catch_warnings(), as_one_command():
            warnings.simplefilter("always", FastboilWarning)
            warnings.showwarning = _WarningPrinter()
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout:
            sys.stdout.flush()
        return status
    except InputError as error:
        _tell(f"error: {error}")
    except BrokenPipeError:  # as after `| head`
        _drop_unwritable_output()
        return PIPE_CLOSED
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _tell(f"error: {where}{error.strerror or error}.")
    except MemoryError:
        _tell("error: Out of memory. Use fewer points, or write a sweep to a .zarr store.")
    except KeyboardInterrupt:
        _tell("interrupted.")
        sys.unraisablehook = lambda _: None  # a progress bar that was only half made fails as it is deleted
        return INTERRUPTED
    _drop_unwritable_output()
    return FAILED


def _dispatch(words: list[str]) -> int:
    parser = _Parser(
        prog="fastboil",
        description="Boiling and condensation correlations for plain and enhanced tubes.",
        epilog="`fastboil COMMAND --help` describes one command.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"fastboil {fastboil.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    parsers = {
        name: commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        for name, text in COMMANDS.items()
    }
    try:
        if not words or words[0].startswith("-"):
            parser.parse_args(words[:1])
            parser.print_help()
            return 0
        if words[0] not in COMMANDS:
            hint = suggest(words[0], COMMANDS) or f" The commands are {', '.join(COMMANDS)}."
            raise InputError(f"There is no command {words[0]!r}.{hint}")
        command, chosen = import_module(f"{__name__}.{words[0]}"), parsers[words[0]]
        chosen.allow_abbrev = False  # or a new option could break a script that shortens an old one
        command.configure(chosen)
        args = chosen.parse_args(words[1:])
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    return command.run(args) or 0


class _WarningPrinter:
    """Prints each distinct warning once, on one line."""

    def __init__(self) -> None:
        self.seen: set[str] = set()

    def __call__(self, message: object, *where: object, **more: object) -> None:
        text = " ".join(str(message).split())
        if text not in self.seen:
            self.seen.add(text)
            _tell(f"warning: {text}")


def printable(text: object) -> str:
    """Text without the control characters by which a name in a file could drive the terminal."""
    return _CONTROL.sub("?", str(text))


def _tell(text: str) -> None:
    bars = getattr(sys.modules.get("tqdm"), "tqdm", None)  # which keeps the line clear of a progress bar
    with suppress(OSError):
        (bars.write if bars else print)(f"fastboil: {printable(text)}", file=sys.stderr)


def _drop_unwritable_output() -> None:
    """Otherwise Python fails again, with a traceback, when it flushes at exit."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
