"""Reading a file within a limit, and from its bytes to the text that its user saw."""

import codecs
import locale
import os
import re
from collections.abc import Sequence
from pathlib import Path

from cq_balance.output.disk import StrPath
from cq_balance.solver.errors import InputError, one_line, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows saves as "ANSI" round the world, and Excel as CSV for MS-DOS and the Macintosh.
_CODE_PAGES = ["gb18030", "cp949", "cp932", "big5hkscs", "cp874", "cp850", "mac_roman"]
_CODE_PAGES += [f"cp{number}" for number in range(1250, 1259)]
_SAMPLE = 200  # phrases
_SEPARATOR = r'[\t\r\n",;=]'
_STRAY = "[\udc80-\udcff]"  # a byte that is not UTF-8
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_SIGN = "[°ºªµ²³·×±¼½¾Øø€£§©®™«»¿¡´„“”‘’–—…•\xa0]"
_LETTER = "[À-ÖØ-öø-ÿŒœŠšŽž]"
# Western text has its accents one or two at a time among plain letters, and few signs in a word.
_WESTERN = re.compile(
    rf"(?:{_LETTER}|{_SIGN}|[\xa0«„“°]{_SIGN}|{_SIGN}[\xa0»“”]|[’´]{_LETTER}"
    rf"|(?<=[A-Za-z]){_LETTER}{{1,3}}{_SIGN}?|{_SIGN}?{_LETTER}{{1,2}}(?=[A-Za-z]))(?![^\0-\x7f])"
)
_OUT_OF_PLACE = re.compile("[A-Za-z][„“”³¼½¾£¿][A-Za-z]|[a-lo-su-z]³|[a-zß-öø-ÿ][À-ÖÙ-Þ]")
_OTHER_FORMATS = {
    b"{\\rtf": "rich text",
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a workbook, a document or an archive",
}
_NOT_TEXT = "it is not plain text; save it as UTF-8"


def read_bytes(path: StrPath, megabytes: int) -> bytes:
    """A file's contents, if it is readable, not empty and no larger than `megabytes`. The caller
    adds the file's name to any error."""
    limit = megabytes * 1_000_000
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"no such file{_hidden_ending(Path(path))}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if too_large or len(data) > limit:
        raise InputError(f"larger than the limit of {megabytes} MB")
    if not data:
        raise InputError("the file is empty")
    return data


def located(name: str, folders: Sequence[Path]) -> Path:
    """A named file, in the first of the folders that has it."""
    if not name.strip() or not name.isprintable():
        raise InputError(f'"{one_line(name)}" is no name of a file; write / for each \\')
    paths = [folder / name.replace("\\", "/") for folder in folders]
    return next(filter(os.path.exists, paths), paths[0])


def _hidden_ending(path: Path) -> str:
    """Notepad adds .txt to a name, people add an ending that is there, and Explorer hides both."""
    for ending in (".txt", ".rtf", path.suffix or ".toml", ".xlsx", ".csv"):
        if os.path.isfile(f"{path}{ending}"):  # noqa: PTH113, for it never raises
            return f"; there is {path.name}{ending}, whose {ending} your system may hide"
    return ""


def typed_text(data: bytes) -> tuple[str, list[str]]:
    """The text with plain line ends and spaces, and a warning if its code page is a guess."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"it is {what}; save it as plain text, in UTF-8")
    encoding = _unicode_encoding(data)
    try:
        text, warnings = data.decode(encoding), list[str]()
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(_NOT_TEXT) from None
        text, warnings = _from_code_page(data)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    for unseen in "\ufeff\u200b\u2060\u200e\u200f":
        text = text.replace(unseen, "")
    for space in "\xa0\u2002\u2003\u2007\u2009\u202f\u3000":
        text = text.replace(space, " ")
    return _without_fence(_without_padding(text)), warnings


def _unicode_encoding(data: bytes) -> str:
    """The form of Unicode that a byte-order mark or a pattern of zeros shows; else UTF-8."""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    wide = max(even, odd) > len(data[:200]) / 4
    unmarked = ("utf-16-le" if odd > even else "utf-16-be") if wide else "utf-8"
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), unmarked)


def _from_code_page(data: bytes) -> tuple[str, list[str]]:
    """Windows-1252, which may be mixed with UTF-8, if that gives Western words; else a guess."""
    if re.search(rb"[\x01-\x08]", data[:4096]):
        raise InputError(_NOT_TEXT)
    mixed = data.decode("utf-8", "surrogateescape")
    phrases = _stray_phrases(mixed)
    western = [phrase.translate(_WINDOWS_1252) for phrase in phrases]
    sample = [phrase.encode("utf-8", "surrogateescape") for phrase in phrases]
    own = _own_page(data)
    alike = not own or western == [phrase.decode(own, "replace") for phrase in sample]
    if alike and all(map(_is_western, western)):
        for stray, character in _WINDOWS_1252.items():
            mixed = mixed.replace(chr(stray), character)
        return mixed, []
    page = own or _likeliest_page(b" ".join(sample))
    example = quoted(sample[0].decode(page, "replace").strip())
    why = f"the file is not UTF-8, and was read as {page}, which gives {example}"
    return data.decode(page, "replace"), [f"{why}; if that is garbled, save it as UTF-8"]


def _own_page(data: bytes) -> str | None:
    """The code page that this Windows saves in, if it is not the Western one and fits the bytes."""
    page = locale.getencoding()
    try:
        return page if page.startswith("cp") and page != "cp1252" and data.decode(page) else None
    except (UnicodeDecodeError, LookupError):
        return None


def _likeliest_page(sample: bytes) -> str:
    import chardet

    # A name is little to go on, but what follows a number is most often a degree sign.
    pages = [page for page in _CODE_PAGES if re.search(r"\d°", sample.decode(page, "replace"))]
    return chardet.detect(sample, include_encodings=pages or _CODE_PAGES)["encoding"] or "cp1252"


def _stray_phrases(text: str) -> list[str]:
    """The first phrases that are not UTF-8."""
    phrases: list[str] = []
    stray, start = re.compile(_STRAY), 0
    while len(phrases) < _SAMPLE and (found := stray.search(text, start)):
        before = re.split(_SEPARATOR, text[max(start, found.start() - 40) : found.start()])
        after = re.split(_SEPARATOR, text[found.start() : found.start() + 200])
        phrases.append(before[-1] + after[0])
        start = found.start() + len(after[0])
    return phrases


def _is_western(phrase: str) -> bool:
    runs = re.finditer(r"[^\0-\x7f]+", phrase)
    return all(_WESTERN.match(phrase, r.start()) for r in runs) and not _OUT_OF_PLACE.search(phrase)


def _without_padding(text: str) -> str:
    """Fixed-width exports pad a text with NULs. Elsewhere they are a sign of damage."""
    if "\0" in text:
        text = re.sub(r"""\0(?<!\0\0)(?:\0{0,255}(?=[,;\t|"'\n])|\Z)""", "", text)
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    return text


def _without_fence(text: str) -> str:
    """Text copied from a chat or a README, less its code fence. Lines keep their numbers."""
    if not (fence := re.match(r"(\s*)```\w* *(?=\n)", text[:200])):
        return text
    return fence[1] + text[fence.end() :].rstrip().removesuffix("```")
