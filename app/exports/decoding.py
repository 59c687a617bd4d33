"""From bytes to text."""

import codecs
import re

from app.exports.options import ReadOptions
from solvers.common.errors import InvalidInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1254",
    "cp1253",
    "cp1257",
    "cp932",
    "gbk",
    "cp949",
    "cp850",
    "mac-roman",
)
_BINARY = re.compile("[\x00-\x08]")


def decode(data: bytes, options: ReadOptions) -> tuple[str, str, list[str]]:
    """The text, its encoding, and a warning if that had to be assumed."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or options.encoding or _wide_encoding(data)
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            advice = "the file is damaged or joined from several; save it again" if marked else "name the right one"
            raise InvalidInput("encoding", f"line {line} is not valid {encoding}; {advice}") from None
        text = data.decode(errors="replace")
        strays = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * strays:
            # Mostly UTF-8: a few characters were pasted in from elsewhere.
            warnings.append(f"Some characters are not UTF-8 and were replaced, the first on line {line}.")
        else:
            encoding = _code_page(data, options)
            text = data.decode(encoding, errors="replace")
            warnings.append(
                f"Line {line} is not UTF-8, so the file was read as {encoding}. "
                "If names look wrong, set `encoding`, such as cp1250 or cp1251."
            )
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_BINARY.findall(text, 0, 200)) > 2:
        raise InvalidInput("file", "is not CSV, XLSX or JSON; if it is text in an unusual encoding, set `encoding`")
    return text, encoding or "utf-8", warnings


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the zero bytes in its digits and separators."""
    sample = data[:4000].rstrip(b"\x00")
    zeros = [sample[offset::4].count(0) > len(sample) / 16 for offset in range(4)]
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _code_page(data: bytes, options: ReadOptions) -> str:
    """The code page in which most of the names in the options occur; Western European, failing that."""
    values = [value for wanted in options.where.values() for value in ([wanted] if isinstance(wanted, str) else wanted)]
    names = [name for name in (*options.columns.values(), *options.where, *values) if not name.isascii()][:20]
    if not names:
        return _CODE_PAGES[0]

    def found(encoding: str) -> int:
        text = data[: 2**20].decode(encoding, errors="replace").casefold()
        return sum(name.casefold() in text for name in names)

    return max(_CODE_PAGES, key=found)
