"""Bytes into text, in whichever encoding a Brazilian office's computer chose."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator

from engine.errors import Phrase
from engine.sources import limits
from engine.sources.problems import Problems

# Excel's "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)". The first wins a tie.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_PORTUGUESE = re.compile("[áàâãçéêíóôõúü]|(?<![a-z])[ÁÀÂÃÇÉÊÍÓÔÕÚÜ]|(?<=[0-9Nn])[ªº°]|[’“”](?![a-z])| – ")
_READ_TWICE = re.compile("[ÃÂ][\x80-\xbf‡‰Š“”•šƒ‚€]")
_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\x81-\x8d\xa1-\xbc]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u202a-\u202e\u2060\xad]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from where the zero bytes fall."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and not letters.count(0):
            return encoding
    return None


def decode(blocks: Iterable[bytes], problems: Problems) -> Iterator[str]:
    """The text, in pieces that each end at the end of a line."""
    rest = b""
    for block in _without_wide_characters(blocks, problems):
        data = rest + block
        # A final carriage return may be half of a Windows line end.
        end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        rest = data[end:]
        if len(rest) > limits.LINE_BYTES:
            raise problems.fatal(
                Phrase(
                    "A line is longer than the limit of {size}. Check that this is a table, with one row a line.",
                    size=limits.in_words(limits.LINE_BYTES),
                )
            )
        yield decode_lines(data[:end])
    # DOS programs end a file with Ctrl-Z.
    yield decode_lines(rest.rstrip(b"\x1a\x00"))


def decode_lines(data: bytes) -> str:
    if data.isascii():
        return data.decode("ascii")
    try:
        text = _undo_second_encoding(data.decode("utf-8"))
    except UnicodeDecodeError:
        # Files pasted together can change encoding from one line to the next.
        lines = [(line, _as_utf8(line)) for line in data.splitlines(keepends=True)]
        legacy = b"".join(line for line, utf8 in lines if utf8 is None)
        page = max(_CODE_PAGES, key=lambda page: len(_PORTUGUESE.findall(legacy.decode(page, "replace"))))
        text = "".join(utf8 or line.decode(page, "replace") for line, utf8 in lines)
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def _as_utf8(line: bytes) -> str | None:
    text = line.decode("utf-8", "surrogateescape")
    if _STRAY_BYTE.search(text) and not _ACCENT_IN_UTF8.search(line):
        return None
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _undo_second_encoding(text: str) -> str:
    """Mend "SÃ£o", which is UTF-8 that was opened as Windows-1252 and saved again."""
    if not _READ_TWICE.search(text):
        return text
    try:
        original = b"".join(c.encode("latin-1" if c < "\u0100" else "cp1252") for c in text.lstrip("\ufeff"))
        return original.decode("utf-8")
    except UnicodeError:
        return text


def _without_wide_characters(blocks: Iterable[bytes], problems: Problems) -> Iterator[bytes]:
    decoder = None
    try:
        for position, block in enumerate(blocks):
            if position == 0 and (encoding := wide_encoding(block)):
                decoder = codecs.getincrementaldecoder(encoding)()
            yield decoder.decode(block).encode() if decoder else block
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError:
        raise problems.fatal(Phrase("Its Unicode text is damaged or cut short. Save it again as CSV.")) from None
