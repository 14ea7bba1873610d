"""The `-o`, `--overwrite` and `--plot` arguments that subcommands share."""

import argparse
import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import fastboil
from fastboil.cli import printable
from fastboil.errors import InputError
from fastboil.files import PathLike, check_output, make_writable_folder, record_input
from fastboil.plots.figure_files import PICTURE_SUFFIXES, picture_fingerprint, save_figure
from fastboil.units.display import UNIT_SYSTEMS, UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DATASET_SUFFIXES = (".nc", ".zarr", ".csv", ".xlsx")


def add_output_arguments(
    parser: argparse.ArgumentParser,
    suffixes: Sequence[str] = DATASET_SUFFIXES,
    *,
    required: bool = False,
    plot: bool = True,
) -> None:
    """Add `-o`, `--overwrite` and, if `plot`, `--plot [FILE]`. Read them back with `read_outputs`."""
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=required, help=f"the file to write: {', '.join(suffixes)}"
    )
    if plot:
        parser.add_argument(
            "--plot",
            metavar="FILE",
            nargs="?",
            const=True,
            help=f"draw the result: {', '.join(PICTURE_SUFFIXES)} (default: OUT with .png)",
        )
        parser.add_argument(
            "--units",
            dest="display_units",  # `units` holds those of a table's columns
            choices=UNIT_SYSTEMS,
            help="of pictures and summaries; metric is °C, kPa, kW and mm (default: metric)",
        )
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")
    parser.set_defaults(output_suffixes=tuple(suffixes))


@dataclass(frozen=True)
class Outputs:
    """Where a job writes. Either path is None if it was not asked for."""

    result: Path | None
    picture: Path | None
    overwrite: bool
    units: UnitSystem | None = None

    def check(self) -> None:
        """Refuse any output that exists. For a job that cannot recognise its own earlier result."""
        for path in filter(None, (self.result, self.picture)):
            check_output(path, self.overwrite)

    def check_picture(self, request: str) -> bool:
        """True if the picture of this very request is there already; refuses any other file in its place."""
        if self.picture is None:
            return False
        if not self.overwrite and picture_fingerprint(self.picture) == _fingerprint(request):
            return True
        check_output(self.picture, self.overwrite)
        return False

    def write_picture(self, draw: Callable[[], "Figure"], request: str | None = None) -> None:
        """Draw and save the picture, if one is wanted and that of `request` is not there already."""
        if self.picture is None:
            return
        if request is not None and self.check_picture(request):
            print(printable(f"{self.picture} is up to date."))
            return
        mark = None if request is None else _fingerprint(request)
        save_figure(draw(), self.picture, self.overwrite, fingerprint=mark)
        print(printable(f"Wrote {self.picture}."))


def read_outputs(args: argparse.Namespace, inputs: Iterable[PathLike]) -> Outputs:
    """The output paths, with their endings and folders checked. None of them may be one of `inputs`.

    Whether they exist is left to `Outputs.check`, or to `check_picture` and the result's writer.
    """
    sources = [Path(path).expanduser() for path in inputs]
    for source in sources:  # a command may not have read them yet
        record_input(source)
    result = None if args.output is None else _checked(args.output, args.output_suffixes)
    wanted = getattr(args, "plot", None)
    if wanted is True:
        wanted = (result or Path(sources[0].name)).with_suffix(".png")
    picture = None if wanted is None else _checked(wanted, PICTURE_SUFFIXES)
    return Outputs(result, picture, args.overwrite, getattr(args, "display_units", None))


def _checked(path: PathLike, suffixes: Sequence[str]) -> Path:
    target = check_output(path, overwrite=True)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {str(path)!r}: end its name in {' or '.join(suffixes)}.")
    if not target.exists():
        try:
            make_writable_folder(target.parent)
        except PermissionError:
            folder = target.parent.resolve()
            raise InputError(f"Cannot write {target}: no permission to write in {folder}.") from None
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target


def _fingerprint(request: str) -> str:
    return hashlib.sha256(f"{fastboil.__version__} {request}".encode()).hexdigest()
