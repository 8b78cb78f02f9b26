"""Telling one kind of table from another by its bytes, whatever the file is called."""

import re

from cq_balance.files.text import read_bytes
from cq_balance.output.names import StrPath
from cq_balance.solver.errors import InputError

from .cells import HeaderRank, Sheet
from .delimited import csv_sheet

MAX_MEGABYTES = 20


def read_sheet(path: StrPath, rank: HeaderRank, spaces: bool = False) -> Sheet | None:
    """A file's table, if it has one. `rank` finds the header, and so the delimiter or the sheet.

    With `spaces`, a text file's cells may be parted by those alone.
    """
    data = read_bytes(path, MAX_MEGABYTES)
    try:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            why = "the old .xls format, or a workbook with a password, cannot be read"
            raise InputError(f"{why}; save it as plain .xlsx or CSV")
        if re.match(rb"(?i)\W{0,9}<(\?xml|html|!doctype|table)", data):
            raise InputError("it is a web page or XML; save it as .xlsx or CSV")
        if data.startswith(b"PK\x03\x04"):
            from .workbook import xlsx_sheet

            return xlsx_sheet(data, rank)
        return csv_sheet(data, rank, spaces)
    except InputError as error:
        raise error.within(path) from None
