"""The words people use for procedures. docs/search.md describes the format of the files."""

import codecs
import re
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

from engine.errors import InputError

MAX_FILE_BYTES = 1_000_000

_STANDINGS = {"++": 2, "+": 1, "": 0, "-": -1, "--": -2}
_LIST = re.compile(r"(same|filler)\s*:(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"(\+\+|\+|--|-|)([^=]*)(?:=([^=]*))?")


@dataclass(frozen=True, slots=True)
class Entry:
    """What people call the procedures that any of the selectors picks, and how often they mean them."""

    selectors: tuple[str, ...]
    phrases: tuple[str, ...] = ()
    # From -2 (nobody is referred for it) to 2 (the one usually meant).
    standing: int = 0


@dataclass(slots=True)
class Vocabulary:
    entries: list[Entry] = field(default_factory=list)
    synonyms: list[tuple[str, ...]] = field(default_factory=list)
    fillers: list[str] = field(default_factory=list)


def load_vocabulary(extra: Path | None = None) -> Vocabulary:
    """The shipped vocabulary, followed by the deployment's own file."""
    vocabulary = Vocabulary()
    for shipped in sorted(files(__name__).iterdir(), key=lambda file: file.name):
        if shipped.name.endswith(".txt"):
            _extend(vocabulary, shipped.read_text(encoding="utf-8"), shipped.name)
    if extra is not None:
        _extend(vocabulary, _read(extra), str(extra))
    return vocabulary


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the vocabulary {path}: {error.strerror}. Check the path.") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The vocabulary {path} is over 1 MB. Keep only the words that search lacks.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content:
        raise InputError(f"The vocabulary {path} is not plain text. Save it as a .txt file in UTF-8.")
    # Line by line, so that one pasted from another editor does not garble the rest.
    return "\n".join(map(_decode, content.splitlines()))


def _decode(line: bytes) -> str:
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _extend(vocabulary: Vocabulary, text: str, source: str) -> None:
    # An indented line continues one that ends in a comma.
    pending = ""
    for number, raw in enumerate([*text.splitlines(), ""], start=1):
        line = raw.partition("#")[0].strip()
        if pending.endswith(",") and line and raw[0].isspace() and "=" not in line:
            pending += line
            continue
        if pending and not _add(vocabulary, pending):
            raise InputError(
                f"{source}, line {number - 1}: cannot understand {pending[:60]!r}. "
                "Write it as: words of the official name = what people say, something else they say"
            )
        pending = line


def _add(vocabulary: Vocabulary, line: str) -> bool:
    if listed := _LIST.fullmatch(line):
        words = _split(listed[2], ",")
        if listed[1].lower() == "same":
            vocabulary.synonyms.append(words)
        else:
            vocabulary.fillers.extend(words)
        return bool(words)
    entry = _ENTRY.fullmatch(line)
    if not entry:
        return False
    selectors, phrases = _split(entry[2], "|"), _split((entry[3] or "").replace(";", ","), ",")
    vocabulary.entries.append(Entry(selectors, phrases, _STANDINGS[entry[1]]))
    return bool(selectors and (phrases or entry[1]))


def _split(text: str, separator: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(separator) if part.strip())
