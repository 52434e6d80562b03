"""dBASE tables: .dbf, and DATASUS's compressed .dbc."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from engine.errors import Phrase, on_terminal
from engine.sources import blast
from engine.sources.decoding import decode_lines
from engine.sources.files import Source
from engine.sources.sheets import Rows, Sheet

_VERSIONS = b"\x03\x04\x05\x30\x31\x83\x8b\xf5"
_DESCRIPTOR_BYTES = 32
_CHECKSUM_BYTES = 4


class Field(NamedTuple):
    name: str
    span: slice


def is_dbase(start: bytes) -> bool:
    return len(start) >= 64 and start[0] in _VERSIONS and start[42] == 0 and start[43] in b"CNFDLM"


@lru_cache(maxsize=10_000)
def _in_its_code_page(cell: str) -> str:
    """DATASUS's older tables are in DOS's code page, and their headers don't say so."""
    return decode_lines(cell.encode("latin-1"))


class DbaseSheet(Sheet):
    usual_decimal_mark = "."

    def __init__(self, source: Source, start: bytes, only: Sequence[int] | None = None) -> None:
        self._source = source
        self._start = start
        self._count, self._header_bytes, self._record_bytes = struct.unpack_from("<IHH", start, 4)
        fields = self._read_fields()
        self._fields = fields if only is None else [fields[position] for position in only]
        # Files get renamed, so look: compressed data opens with a zero and a window size, never with text.
        opening = start[self._header_bytes + _CHECKSUM_BYTES :][:2]
        self.format = "dbc" if opening in (b"\0\4", b"\0\5", b"\0\6") else "dbf"

    def narrowed(self, positions: Sequence[int]) -> tuple[Sheet, Sequence[int]]:
        return DbaseSheet(self._source, self._start, positions), range(len(positions))

    def rows(self) -> Rows:
        yield 0, [field.name for field in self._fields]
        spans = [field.span for field in self._fields]
        size, number, rest = self._record_bytes, 0, ""
        for piece in self._body():
            text = rest + piece.decode("latin-1").replace("\0", " ")
            whole = min(len(text) // size, self._count - number) * size
            for start in range(0, whole, size):
                number += 1
                record = text[start : start + size]
                # An asterisk marks a deleted record.
                if record[0] != "*":
                    found = [record[span] for span in spans]
                    yield number, found if record.isascii() else list(map(_in_its_code_page, found))
            rest = text[whole:]
            if len(rest) > size:
                raise self._damaged(
                    Phrase("it holds more than the {count:,} records that it declares", count=self._count)
                )
        if number < self._count:
            raise self._damaged(
                Phrase("it holds {found:,} of the {count:,} records that it declares", found=number, count=self._count)
            )

    def _read_fields(self) -> list[Field]:
        if self._header_bytes > len(self._start):
            raise self._damaged(Phrase("its header is incomplete"))
        fields, offset = [], 1
        for at in range(_DESCRIPTOR_BYTES, self._header_bytes - _DESCRIPTOR_BYTES + 1, _DESCRIPTOR_BYTES):
            if self._start[at] in b"\r\0":
                break
            name, width = self._start[at : at + 11].partition(b"\0")[0], self._start[at + 16]
            fields.append(Field(name.decode("latin-1"), slice(offset, offset + width)))
            offset += width
        if not fields or offset > self._record_bytes:
            raise self._damaged(Phrase("its fields don't fit its records"))
        self._source.check_expansion(self._count * self._record_bytes, self._source.size)
        return fields

    def _body(self) -> Iterator[bytes]:
        with closing(self._source.blocks()) as blocks:
            first = next(blocks)
            header, body = first[: self._header_bytes], first[self._header_bytes :]
            if self.format == "dbf":
                yield from chain([body], blocks)
                return
            expected, checksum = int.from_bytes(body[:_CHECKSUM_BYTES], "little"), zlib.crc32(header)
            try:
                for piece in blast.explode(chain([body[_CHECKSUM_BYTES:]], blocks)):
                    checksum = zlib.crc32(piece, checksum)
                    yield piece
            except blast.Corrupt as error:
                raise self._damaged(on_terminal(str(error), Phrase("it can't be unpacked"))) from None
            # Compressors other than DATASUS's own leave the checksum at zero.
            if expected not in (0, checksum):
                raise self._damaged(Phrase("its checksum is wrong"))

    def _damaged(self, cause: str) -> Exception:
        return self._source.problems.fatal(
            Phrase("It is damaged or cut short: {cause}. Download it again.", cause=cause)
        )
