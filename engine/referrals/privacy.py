"""What must stay out of chats."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from validate_docbr import CPF

from engine.network.catalogue import Care
from engine.network.text import fold

MASK = "•••"

_CNS = re.compile(r"(?<![0-9])[12789](?:[ .\-]?[0-9]){14}(?![0-9])")
_ELEVEN_DIGITS = re.compile(r"(?<![0-9])(?=([0-9]{3}[ .,\-]?[0-9]{3}[ .,\-]?[0-9]{3} ?[.,/\-–]? ?[0-9]{2})(?![0-9]))")
_CPF_SHAPE = re.compile(r"[0-9]{3}\.[0-9]{3}\.[0-9]{3}[.\-][0-9]{2}|[0-9]{9}-[0-9]{2}")
_NAMED = re.compile(r"(?i)\b((?:cpf|cns|cart[aã]o (?:do )?sus)\b[^0-9\n]{0,12})[0-9](?:[ .\-]?[0-9]){8,15}")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


def mask_documents(text: str) -> str:
    """Hides each CNS and CPF, mistyped ones too. Bare digits that fail the CPF's check may be a phone, and stay."""
    text = _CNS.sub(MASK, _NAMED.sub(rf"\1{MASK}", text))
    for number in _ELEVEN_DIGITS.findall(text):
        if _CPF_SHAPE.fullmatch(number) or CPF().validate(re.sub(r"\D", "", number)):
            text = text.replace(number, MASK)
    return text


def storable(text: str) -> str:
    """Text with no document numbers, and none of the characters that break a database or reorder a line."""
    return mask_documents(_UNPRINTABLE.sub("", text.replace("\xa0", " ")))


def one_line(text: str, limit: int) -> str:
    text = storable(" ".join(text.split()))
    return text if len(text) <= limit else text[: limit - 1] + "…"


class _Group(NamedTuple):
    code_starts: tuple[str, ...]
    occupations: tuple[str, ...] = ()
    word_starts: tuple[str, ...] = ()


_SENSITIVE = {
    "oncology": _Group(
        ("0304", "0416"),
        ("225121", "225122", "225290", "225320"),
        ("oncolog", "quimioterap", "radioterap", "cancer", "neoplasia", "carcinoma", "tumor", "leucemia", "linfoma"),
    ),
    "mental-health": _Group(
        ("030108", "030317"),
        ("225133", "251510"),
        ("psiquiatr", "psicolog", "psicanal", "neuropsicol", "psicossocial", "psicoterap", "saude mental"),
    ),
    "hiv": _Group(("030318",), (), ("hiv", "aids")),
}


def is_sensitive(care: Care, name: str, groups: Iterable[str]) -> bool:
    """Whether the procedure's name alone reveals a condition. A group is one named above, or the start of a code."""
    words = f" {fold(name)}"
    return any(
        care.code.startswith(group.code_starts)
        or care.cbo in group.occupations
        or any(f" {start}" in words for start in group.word_starts)
        for group in (_SENSITIVE.get(group, _Group((group,))) for group in groups)
    )
