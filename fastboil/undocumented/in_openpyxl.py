"""What fastboil uses of openpyxl beyond its documented interface."""

from typing import Any


def xml_of(sheet: Any) -> bytes:
    """The XML of a sheet that is being streamed, for which openpyxl reports no merged cells or hidden rows.

    The documented way is to load the workbook whole. For 30,000 cells that took 1.4 times as long, and 3.8
    times the memory.
    """
    with sheet._get_source() as source:
        return source.read()
