"""Values as people and spreadsheets write them. Each parser takes a trimmed cell that isn't blank."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from engine.errors import InputError, Phrase, on_terminal
from engine.network.text import fold
from engine.sources import limits
from engine.sources.problems import quoted

T = TypeVar("T")

_MONTH_NAMES = (
    "jan fev mar abr mai jun jul ago set out nov dez",
    "jan feb mar apr may jun jul aug sep oct nov dec",
)
MONTHS = {name: number for names in _MONTH_NAMES for number, name in enumerate(names.split(), 1)}

# Ends a workbook's number in the rows that it is merged down over. A code holds for each, but a figure may not.
MERGED = "\ue001"

_BLANKS = {"", "na", "n/a", "#n/a", "#n/d", "nan", "null", "none", "\\n", "-", "–", "—"}
_FOOTNOTES = re.compile(
    r"(fontes?|notas?|obs\.?|observa\w+|legenda|sources?|notes?) ?(:|-|$)|(gerado|exportado|generated|exported) ",
    re.IGNORECASE,
)
_AS_FORMULA = re.compile(r'="(.*)"')
_WITH_ZERO_DECIMALS = re.compile(r"([0-9]+)[.,]0{1,2}")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,]([0-9]{1,17}))?[eE]\+?([0-9]{1,2})")
_CODE_PUNCTUATION = re.compile(r"[ .,'-]")
_ONE_GROUP = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = {
    ".": re.compile(r"[-+]?(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+|(?=\.[0-9]))(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?"),
    ",": re.compile(r"[-+]?(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+|(?=,[0-9]))(?:,[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?"),
}
_AROUND_A_NUMBER = re.compile(r"^R\$ ?|(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9]))")


def trimmed(cell: str) -> str:
    """A cell without its padding, or the guards that keep a spreadsheet from taking it for a number."""
    text = " ".join(cell.replace("\0", " ").removesuffix(MERGED).split())
    if formula := _AS_FORMULA.fullmatch(text):
        return formula[1].strip()
    if len(text) > 1 and text[0] == text[-1] == "'":
        return text[1:-1].strip()
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("0123456789=+-@") else text


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def opens_footnotes(cell: str) -> bool:
    """As "Fonte: SIH/SUS" does, and the town of Fonte Boa doesn't."""
    return bool(_FOOTNOTES.match(cell))


def number_as_text(value: float) -> str:
    """A workbook's number, never with exactly three decimals, which could pass for thousands."""
    if math.isfinite(value) and value == int(value):
        return str(int(value))
    text = f"{value:.15g}"
    return f"{text}0" if _ONE_GROUP.fullmatch(text) else text


def text(cell: str) -> str:
    if len(cell) > limits.TEXT_LENGTH:
        raise InputError(
            Phrase(
                "{cell} is longer than the limit of {limit} characters. Shorten it.",
                cell=quoted(cell),
                limit=limits.TEXT_LENGTH,
            )
        )
    return cell if cell.isprintable() else "".join(filter(str.isprintable, cell))


def digits(cell: str) -> str | None:
    """A code's digits, however it was punctuated or a spreadsheet rewrote it. None if it has letters."""
    if cell.isascii() and cell.isdigit():
        return cell
    if whole := _WITH_ZERO_DECIMALS.fullmatch(cell):
        return whole[1]
    if scientific := _SCIENTIFIC.fullmatch(cell):
        if len(scientific[1] or "") < int(scientific[2]):
            raise InputError(
                Phrase(
                    "{cell} is a code that a spreadsheet rounded. Enter it again, formatted as text.", cell=quoted(cell)
                )
            )
        return str(int(Decimal(cell.replace(",", "."))))
    bare = _CODE_PUNCTUATION.sub("", cell)
    return bare if bare.isascii() and bare.isdigit() and cell[0] != "-" else None


def procedure_code(cell: str) -> str:
    """SIGTAP's codes get their leading zero back. Others, such as those from before 2008, stay as given."""
    code = digits(cell) or digits(cell.partition(" ")[0]) or cell
    if not re.fullmatch(r"(?!(sub)?total$|soma$)[0-9a-z][0-9a-z._-]{0,19}", code, re.IGNORECASE | re.ASCII):
        raise InputError(Phrase("{cell} is not a procedure's code. Write it as in 0407030034.", cell=quoted(cell)))
    return f"0{code}" if len(code) == 9 and code.isdigit() and code[0] != "0" else code


def cnes(cell: str) -> str:
    code = digits(cell) or digits(cell.partition(" ")[0])
    if not code or len(code) > 7:
        raise InputError(Phrase("{cell} is not a CNES number, which has up to 7 digits.", cell=quoted(cell)))
    return code.zfill(7)


def cbo(cell: str) -> str:
    code = digits(cell) or digits(cell.partition(" ")[0]) or _CODE_PUNCTUATION.sub("", cell).upper()
    if not re.fullmatch(r"[0-9]{3,4}[0-9A-Z]{2}", code):
        raise InputError(Phrase("{cell} is not an occupation's code (CBO). Write it as in 225120.", cell=quoted(cell)))
    return code.zfill(6)


def phone(cell: str) -> str:
    """As it was written, or as its digits where a spreadsheet took it for a number."""
    as_number = _WITH_ZERO_DECIMALS.fullmatch(cell) or _SCIENTIFIC.fullmatch(cell)
    return (as_number and digits(cell)) or text(cell)


def month(cell: str) -> str:
    """A month as YYYY-MM, from 202201, 2022-01, 01/2022, jan/22, or a date that can be read only one way."""
    words = fold(digits(cell) or cell if _WITH_ZERO_DECIMALS.fullmatch(cell) else cell).split()[:3]
    if len(words) == 1 and len(words[0]) in (6, 8):
        compact = words[0]
        words = [compact[:4], compact[4:6]] if compact[:2] in ("19", "20") else [compact[:2], compact[2:]]
    named = [MONTHS[word[:3]] for word in words if word[:3] in MONTHS]
    numbers = [int(word) for word in words if word.isdigit() and len(word) <= 4]
    year = number = 0
    if named and numbers:
        number, year = named[0], numbers[-1] + (2000 if numbers[-1] < 100 else 0)
    elif len(numbers) > 1 and numbers[0] > 31:
        year, number = numbers[:2]
    elif len(numbers) > 1:
        # Day first or month first, a competence is dated on its first day, or on one that no month could be.
        *day_and_month, year = numbers
        low, high = min(day_and_month), max(day_and_month)
        number = low if low == high or 12 < high <= 31 else high if low == 1 else 0
    if not (1990 <= year <= 2099 and 1 <= number <= 12):
        raise InputError(Phrase("{cell} is not a month. Write it as in 202201 or 2022-01.", cell=quoted(cell)))
    return f"{year}-{number:02}"


def one_of(meanings: Mapping[T, Iterable[str]]) -> Callable[[str], T]:
    """A parser for a cell that holds one of a few words, each with its other spellings."""
    by_word = {fold(word).replace(" ", ""): value for value, words in meanings.items() for word in (str(value), *words)}
    # The stored values are English, and each one's first other spelling is Portuguese.
    in_portuguese = (next(iter(words), str(value)) for value, words in meanings.items())
    choices = on_terminal(", ".join(map(str, meanings)), ", ".join(in_portuguese))

    def parse(cell: str) -> T:
        word = fold(digits(cell) or cell).replace(" ", "")
        if word not in by_word:
            raise InputError(
                Phrase(
                    "{cell} is not known here. Write one of: {names}.",
                    cell=quoted(cell),
                    names=choices,
                )
            )
        return by_word[word]

    return parse


def degrees(cell: str) -> float:
    plain = cell.replace(",", ".").replace("−", "-").rstrip("°º")
    if not re.fullmatch(r"[-+]?[0-9]{1,2}(\.[0-9]*)?([eE][-+]?0?[0-9])?", plain):
        raise InputError(
            Phrase("{cell} is not a coordinate. Write decimal degrees, as in -29.6447.", cell=quoted(cell))
        )
    return float(plain)


def likely_mark(own: Sequence[str], others: Sequence[str], usual: str | None, *, whole: bool = False) -> str | None:
    """A column's decimal mark, from its own figures, the table's others, or the habit of its kind of file."""
    if shown := _shown_mark(own):
        return shown
    two_faced = [cell for cell in own if _ONE_GROUP.fullmatch(cell)]
    if whole and (grouped := {cell[-4] for cell in two_faced if not cell.endswith("000")}):
        return "," if "." in grouped else "."
    if shown := _shown_mark(others):
        return shown
    # Habit may make 1.234 a decimal or 1.000 a thousand, but never the reverse.
    return usual if all((cell[-4] == usual) != whole for cell in two_faced) else None


def _shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show, if they show one and agree."""
    marks: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell.strip())]
            marks.update(fitting if len(fitting) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def is_number(cell: str) -> bool:
    plain = _AROUND_A_NUMBER.sub("", cell)
    return any(pattern.fullmatch(plain) for pattern in _NUMBER.values())


def number(cell: str, mark: str | None) -> Decimal:
    """A number in either convention. `mark` settles the one form that has two meanings, 1.234."""
    plain = _AROUND_A_NUMBER.sub("", cell).replace("−", "-")
    fitting = [each for each, pattern in _NUMBER.items() if pattern.fullmatch(plain)]
    if not fitting or len(plain) > 40:
        raise InputError(Phrase("{cell} is not a number. Write only the figure, as in 47 or 47,5.", cell=quoted(cell)))
    if _ONE_GROUP.fullmatch(plain):
        if mark is None:
            unclear = Phrase("{cell} could be thousands or decimals.", cell=quoted(cell))
            in_the_form = Phrase("Choose the decimal mark under “How to read the file”.")
            raise InputError(unclear.hint("Give --decimal comma or --decimal point.", in_the_form))
        fitting = [mark]
    thousands = "," if fitting[0] == "." else "."
    return Decimal(plain.replace(thousands, "").replace(",", "."))


def amount(cell: str, mark: str | None) -> float:
    value = float(cell) if len(cell) < 16 and cell.isascii() and cell.isdigit() else float(number(cell, mark))
    if not 0 <= value <= limits.LARGEST_NUMBER:
        raise InputError(
            Phrase(
                "{cell} is out of range. Write a figure from 0 to {limit:,}.",
                cell=quoted(cell),
                limit=limits.LARGEST_NUMBER,
            )
        )
    return value


def whole_number(cell: str, mark: str | None) -> int:
    # Only as thousands is 1.234 whole.
    if _ONE_GROUP.fullmatch(cell) and not cell.endswith("000"):
        mark = "," if "." in cell else "."
    value = amount(cell, mark)
    if not value.is_integer():
        raise InputError(Phrase("{cell} is not a whole number. Round it.", cell=quoted(cell)))
    return int(value)
