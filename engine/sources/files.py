"""A user's file as bytes: unpacked, limited in size, and known by its content, not its name."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

from engine.errors import Phrase, on_terminal
from engine.sources import limits
from engine.sources.problems import Problems

Progress = Callable[[float], None]

BLOCK_BYTES = limits.MEGABYTE
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_GZIP = b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}


class Source:
    """One file to read. `progress` hears the share of it that has been read."""

    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        self.path = path
        self.problems = Problems(path.name)
        self._progress = progress
        if not path.is_file():
            cause = Phrase("It is a folder or a device") if path.exists() else Phrase("There is no such file")
            raise self.problems.fatal(Phrase("{cause}: {path}. Give the path of a file.", cause=cause, path=path))
        with self._reading() as raw:
            self.size = path.stat().st_size
            self._signature = raw.read(4)
        if self.size > limits.FILE_BYTES:
            raise self._too_large(limits.FILE_BYTES)
        self.members = self._list_members() if self._signature[:2] == b"PK" and self._is_zip() else {}
        if self._signature.startswith(_GZIP):
            self._try_unpacking()

    @property
    def is_zipped_workbook(self) -> bool:
        return not _WORKBOOK_PARTS.isdisjoint(self.members)

    def start(self) -> bytes:
        """The first block of the content, to recognise it by."""
        with closing(self._blocks(None, None)) as blocks:
            return next(blocks, b"")

    def blocks(self, member: str | None = None) -> Generator[bytes, None, None]:
        return self._blocks(member, self._progress)

    def read(self, limit: int, member: str | None = None) -> bytes:
        if self.size > limit:
            raise self._too_large(limit)
        content = bytearray()
        with closing(self.blocks(member)) as blocks:
            for block in blocks:
                content += block
                if len(content) > limit:
                    raise self._too_large(limit)
        return bytes(content)

    def check_expansion(self, expanded: int, packed: int, limit: int = limits.EXPANDED_BYTES) -> None:
        if expanded > limit:
            raise self._too_large(limit)
        if expanded > max(limits.EXPANSION_ALLOWANCE, packed * limits.EXPANSION_RATIO):
            raise self.problems.fatal(
                Phrase(
                    "It unpacks to over {limit} times its size, which is past the limit and which no real "
                    "table does. Check that this is the right file.",
                    limit=limits.EXPANSION_RATIO,
                )
            )

    def _blocks(self, member: str | None, progress: Progress | None) -> Generator[bytes, None, None]:
        with self._reading() as raw, ExitStack() as stack:
            content: IO[bytes] | gzip.GzipFile = raw
            if self._signature.startswith(_GZIP):
                content = stack.enter_context(gzip.GzipFile(fileobj=raw))
            elif member or (self.members and not self.is_zipped_workbook):
                archive = stack.enter_context(zipfile.ZipFile(raw))
                content = stack.enter_context(archive.open(member or self._only_member()))
            expanded = 0
            while block := content.read(BLOCK_BYTES):
                expanded += len(block)
                self.check_expansion(expanded, raw.tell())
                yield block
                if progress:
                    progress(raw.tell() / self.size)

    @contextmanager
    def _reading(self) -> Iterator[IO[bytes]]:
        try:
            with self.path.open("rb") as raw:
                yield raw
        except PermissionError:
            raise self.problems.fatal(Phrase("It may not be read. Close it, or check its permissions.")) from None
        except _DAMAGE as error:
            raise self.problems.fatal(
                Phrase(
                    "It is damaged, cut short or locked{cause}. Download or save it again.",
                    cause=on_terminal(f" ({error})"),
                )
            ) from None

    def _try_unpacking(self) -> None:
        """A gzip file doesn't declare its size, and unpacking finds one past the limit far sooner than parsing."""
        with closing(self._blocks(None, None)) as blocks:
            for _ in islice(blocks, 2 * limits.EXPANSION_ALLOWANCE // BLOCK_BYTES):
                pass

    def _is_zip(self) -> bool:
        return self._signature[2:] in (b"\x03\x04", b"\x05\x06")

    def _list_members(self) -> dict[str, int]:
        with self._reading() as raw, zipfile.ZipFile(raw) as archive:
            entries = archive.infolist()
        if len(entries) > limits.ARCHIVE_MEMBERS:
            raise self.problems.fatal(
                Phrase(
                    "The archive holds more than the limit of {limit:,} files. Unpack it first.",
                    limit=limits.ARCHIVE_MEMBERS,
                )
            )
        self.check_expansion(sum(entry.file_size for entry in entries), self.size)
        members = {
            entry.filename: entry.file_size
            for entry in entries
            if not entry.filename.endswith("/") and not entry.filename.startswith("__MACOSX/")
        }
        if not members:
            raise self.problems.fatal(Phrase("The archive is empty. Download or save it again."))
        return members

    def _only_member(self) -> str:
        if len(self.members) > 1:
            raise self.problems.fatal(
                Phrase(
                    "The archive holds {count} files. Unpack it and give the ones to read.", count=len(self.members)
                ).hint("(SIGTAP's zip is for `import procedures`.)", Phrase("SIGTAP's zip goes under “Procedures”."))
            )
        return next(iter(self.members))

    def _too_large(self, limit: int) -> Exception:
        return self.problems.fatal(
            Phrase(
                "It is past the limit of {size} for this kind of file. Split it, or leave out what isn't needed.",
                size=limits.in_words(limit),
            )
        )
