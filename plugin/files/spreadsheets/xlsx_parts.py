"""The XML in an xlsx file, read no further than is asked for.

openpyxl parses every string and cell before it can say how many there are, and cannot give a
formula, its value and the merged cells in one pass.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from xml.etree.ElementTree import Element, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.escape import unescape

from cq_balance.solver.errors import InputError

_MAX_UNPACKED = 200  # MB
_MAX_PIECE = 20  # MB that are parsed at once
_GLANCE = 2_000_000  # bytes of a row that show whether it is too wide
_LOCAL_DATES = (*range(27, 37), *range(50, 59))  # built-in formats of East Asian versions


def _parsed(xml: bytes) -> Element:
    """A tree whose tags have no namespace, for strict and ordinary workbooks differ in theirs."""
    if len(xml) > _MAX_PIECE * 1e6:
        raise InputError(f"its styles or one of its rows pass the limit of {_MAX_PIECE} MB")
    if b"<!DOCTYPE" in xml:
        raise ValueError("entities")
    root = fromstring(xml)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def text_of(string: Element) -> str:
    """A string's runs of text, without the guide to their pronunciation."""
    runs = (*string.findall("t"), *string.findall("r/t"))
    return str(unescape("".join(run.text or "" for run in runs)))


class XmlFile:
    """A large XML file, whose pieces are found as bytes and parsed one at a time."""

    def __init__(self, xml: bytes) -> None:
        self.xml = xml.decode("utf-16").encode() if xml[:2] in (b"\xff\xfe", b"\xfe\xff") else xml
        root = re.search(rb"<((\w+:)?\w+)[^>]*>", self.xml[:10_000])
        if not root:
            raise ValueError("no XML")
        self._opening, self._closing, self.prefix = root[0], b"</%b>" % root[1], root[2] or b""
        self._start = root.end()
        self._strings = re.compile(rb"<%bsi[\s>/]" % self.prefix).finditer(self.xml)
        self._starts: list[int] = []

    def parse(self, piece: bytes) -> Element:
        return _parsed(self._opening + piece + self._closing)[0]

    def tags(self, name: bytes, start: int = 0) -> Iterator[Element]:
        """Elements of one name, with their attributes only."""
        for tag in re.compile(rb"(<%b%b\s[^<>]*?)/?>" % (self.prefix, name)).finditer(
            self.xml, start
        ):
            yield self.parse(tag[1] + b"/>")

    def filled_rows(self) -> Iterator[slice]:
        """Where a sheet's rows with a value or a formula lie. Millions more may have a style."""
        filled = re.compile(rb"<%b(?:v|is|f)[\s>/]" % self.prefix)
        opening, closing = b"<%brow" % self.prefix, b"</%brow>" % self.prefix
        end, last = self._start, self.xml.rindex(b"sheetData")
        while found := filled.search(self.xml, end, last):
            start = self.xml.rindex(opening, end, found.start())
            end = self.xml.index(closing, found.start()) + len(closing)
            yield slice(start, end)

    def values_in(self, row: slice) -> int:
        ends = (b"</%b%b>" % (self.prefix, tag) for tag in (b"v", b"is"))
        return sum(
            self.xml.count(end, row.start, min(row.stop, row.start + _GLANCE)) for end in ends
        )

    def string(self, index: int) -> str:
        """One of the strings that a workbook's cells share."""
        wanted = max(0, index + 2 - len(self._starts))
        self._starts += (found.start() for found in islice(self._strings, wanted))
        start, *end = self._starts[index : index + 2]
        return text_of(self.parse(self.xml[start : end[0] if end else self.xml.rindex(b"</")]))


class Package:
    """An xlsx file. Whatever is damaged in it raises an error of its own kind."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(item.file_size for item in self._zip.infolist()) > _MAX_UNPACKED * 1e6:
            raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED} MB")
        self._names = {name.replace("\\", "/").lower(): name for name in self._zip.namelist()}
        if {"content.xml", "xl/workbook.bin", "index/document.iwa"} & set(self._names):
            raise InputError("this kind of workbook cannot be read; save it as .xlsx or CSV")
        path = self._links("")["officeDocument"]
        self._book, self._targets = _parsed(self._read(path)), self._links(path)

    def _read(self, path: str) -> bytes:
        return self._zip.read(self._names[path.lower()])

    def _links(self, path: str) -> dict[str, str]:
        """The paths that a part refers to, by their ids and by their kinds."""
        folder, name = posixpath.split(path)
        links: dict[str, str] = {}
        for link in _parsed(self._read(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
            links |= dict.fromkeys((link.attrib["Id"], link.attrib["Type"].split("/")[-1]), target)
        return links

    def visible_sheets(self) -> Iterator[tuple[str, XmlFile]]:
        for sheet in self._book.iterfind("sheets/sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if sheet.get("state", "visible") == "visible" and link in self._targets:
                part = XmlFile(self._read(self._targets[link]))
                if part.xml.rfind(b"sheetData>") >= 0:  # a chart has none
                    yield sheet.get("name", ""), part

    @cached_property
    def strings(self) -> XmlFile:
        return XmlFile(self._read(self._targets["sharedStrings"]))

    @cached_property
    def formats(self) -> dict[int, str]:
        """The number format of each style."""
        if "styles" not in self._targets:
            return {}
        styles = _parsed(self._read(self._targets["styles"]))
        codes = dict.fromkeys(_LOCAL_DATES, "y") | BUILTIN_FORMATS
        for own in styles.iterfind("numFmts/numFmt"):
            codes[int(own.attrib["numFmtId"])] = own.get("formatCode") or "General"
        used = enumerate(styles.iterfind("cellXfs/xf"))
        return {n: codes.get(int(style.get("numFmtId", 0)), "General") for n, style in used}

    @cached_property
    def never_calculated(self) -> bool:
        """Whether a library wrote it, which leaves the formulas to the first spreadsheet."""
        settings = next((e.attrib for e in self._book.iterfind("calcPr")), dict[str, str]())
        # This is how XlsxWriter marks a workbook that is calculated only on request.
        on_request = (settings.get("calcId"), settings.get("calcOnSave")) == ("124519", "0")
        return on_request or settings.get("fullCalcOnLoad") in ("1", "true")
