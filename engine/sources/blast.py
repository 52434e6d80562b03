"""The PKWARE "implode" compression inside DATASUS's .dbc files, undone as a stream.

No library will do. A state's outpatient month expands to gigabytes of patient rows, which must be neither held nor
written, and each of these expands a whole file at once. Also, datasus-dbc has no wheel for Python 3.13, pyreaddbc is
AGPL, and climasus-readdbc-py is many times slower than this and needs pandas. dclimplode, which streams, has no
wheel for 3.13 either.

The format's fixed code lengths are those recorded in Mark Adler's blast.c, in zlib's contrib folder.
"""

import struct
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

# How many symbols have a Huffman code of each length in bits. Shorter codes go to earlier symbols.
_LENGTH_CODES = {2: 1, 3: 3, 4: 3, 5: 4, 6: 3, 7: 2}
_DISTANCE_CODES = {2: 1, 4: 2, 5: 4, 6: 15, 7: 26, 8: 16}
_LENGTH_BASE = (3, 2, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24, 40, 72, 136, 264)
_LENGTH_EXTRA_BITS = (0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8)
_END_LENGTH = 519
_LONGEST_TOKEN_BITS = 30
_WINDOW_BYTES = 4096
_WORDS_AT_A_TIME = 4096


class Corrupt(ValueError):
    pass


def explode(blocks: Iterable[bytes]) -> Iterator[bytes]:
    batches = _words(blocks)
    opening, *first_batch = next(batches)
    # DATASUS never uses the format's other mode, whose literals are coded for English text.
    if opening & 0xFFFF not in (0x400, 0x500, 0x600):
        raise Corrupt("it is not compressed as DATASUS's files are")
    tokens, far, near = _tokens(), _distances(opening >> 8 & 0xFF), _distances(2)
    bits, held = opening >> 16, 16
    out = bytearray()
    for words in chain([first_batch], batches):
        already_given = len(out)
        for word in words:
            bits |= word << held
            held += 32
            while held >= _LONGEST_TOKEN_BITS:
                used, length, literal = tokens[bits & 0xFFFF]
                if not length:
                    out.append(literal)
                elif length == _END_LENGTH:
                    yield bytes(out[already_given:])
                    return
                else:
                    more, distance = (near if length == 2 else far)[bits >> used & 0x3FFF]
                    used += more
                    if distance > len(out):
                        raise Corrupt("it refers to data before its start")
                    if distance > length:
                        out += out[-distance : length - distance]
                    else:
                        out += (out[-distance:] * (length // distance + 1))[:length]
                bits >>= used
                held -= used
        yield bytes(out[already_given:])
        del out[:-_WINDOW_BYTES]
    raise Corrupt("it ends too soon")


def _words(blocks: Iterable[bytes]) -> Iterator[tuple[int, ...]]:
    """The input as 32-bit numbers, padded so that its last token has enough bits behind it to be read."""
    rest = b""
    for block in chain(blocks, [bytes(7)]):
        data = rest + block
        count = len(data) // 4
        for start in range(0, count, _WORDS_AT_A_TIME):
            yield struct.unpack_from(f"<{min(_WORDS_AT_A_TIME, count - start)}I", data, 4 * start)
        rest = data[4 * count :]


def _codes(counts: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Each symbol's canonical code and its size, inverted and reversed as the stream has it."""
    code = 0
    for size in range(1, max(counts) + 1):
        code <<= 1
        for _ in range(counts.get(size, 0)):
            yield int(f"{~code & ((1 << size) - 1):0{size}b}"[::-1], 2), size
            code += 1


@cache
def _tokens() -> list[tuple[int, int, int]]:
    """For every next 16 bits: how many the token takes, the length of its copy (or 0), and its literal."""
    table = [(0, 0, 0)] * (1 << 16)
    for literal in range(256):
        table[literal << 1 :: 1 << 9] = [(9, 0, literal)] * (1 << 7)
    for (code, size), base, extra_bits in zip(_codes(_LENGTH_CODES), _LENGTH_BASE, _LENGTH_EXTRA_BITS, strict=True):
        used = 1 + size + extra_bits
        for extra in range(1 << extra_bits):
            start = 1 | code << 1 | extra << (1 + size)
            table[start :: 1 << used] = [(used, base + extra, 0)] * (1 << (16 - used))
    return table


@cache
def _distances(low_bits: int) -> list[tuple[int, int]]:
    """For every next 14 bits: how many a distance takes, and the distance."""
    table = [(0, 0)] * (1 << 14)
    for high, (code, size) in enumerate(_codes(_DISTANCE_CODES)):
        used = size + low_bits
        for low in range(1 << low_bits):
            table[code | low << size :: 1 << used] = [(used, (high << low_bits) + low + 1)] * (1 << (14 - used))
    return table
