"""Procedure codes as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Container
from typing import NamedTuple

from engine.network.catalogue import CONSULTATIONS, Care, Catalogue
from engine.network.text import fold

_CBO = r"\d{4}[-.]?[\da-z]\d"
_WITH_CBO = re.compile(rf"(.*\d)\s*(?:[:/;,-]?\s*\(?cbo:?|[:/;,]|\s-\s|\s)\s*({_CBO})\)?(?!\d)", re.IGNORECASE)
_ONLY_CBO = re.compile(rf"(?:cbo:?\s*)?({_CBO})", re.IGNORECASE)
_SPREADSHEET_NUMBER = re.compile(r"(?<=\d{6})[.,]0+$")
_NUMBER_AMONG_WORDS = re.compile(r"\d[\d.\-]{5,}\d")
_SHORTEST_PREFIX = 4


class Coded(NamedTuple):
    cares: list[Care]
    exact: bool = False
    # The words that came with the code.
    rest: str = ""


def _bare(code: str) -> str:
    return fold(code).replace(" ", "")


class Codes:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._current: dict[str, list[str]] = {}
        self._legacy: dict[str, list[str]] = {}
        for code, procedure in sorted(catalogue.procedures.items()):
            self._current.setdefault(_bare(code).lstrip("0"), []).append(code)
            for legacy in dict.fromkeys(procedure.legacy_codes):
                self._legacy.setdefault(_bare(legacy).lstrip("0"), []).append(code)

    def read(self, text: str, offered: Container[Care]) -> Coded:
        text = unicodedata.normalize("NFKC", text)
        if codes := self._whole(text):
            return Coded([Care(code) for code in codes], len(codes) == 1)
        if (pair := _WITH_CBO.match(text)) and len(codes := self._whole(pair[1])) == 1:
            care = Care(codes[0], _bare(pair[2]).upper())
            return Coded([care], True) if self._exists(care, offered) else Coded([Care(care.code)])
        if (alone := _ONLY_CBO.fullmatch(text)) and _bare(alone[1]).upper() in self._catalogue.specialties:
            return Coded([Care.consultation_with(_bare(alone[1]).upper())], True)
        if codes := [code for number in _NUMBER_AMONG_WORDS.findall(text) for code in self._whole(number)]:
            cares = [Care(code) for code in dict.fromkeys(codes)]
            return Coded(cares, len(cares) == 1, _NUMBER_AMONG_WORDS.sub(" ", text))
        return self._beginning_with(_bare(text))

    def _whole(self, text: str) -> list[str]:
        if text in self._catalogue.procedures:
            return [text]
        bare = _bare(_SPREADSHEET_NUMBER.sub("", text.strip("'\" ")))
        key = bare.lstrip("0")
        return (self._current.get(key) or self._legacy.get(key, [])) if bare else []

    def _exists(self, care: Care, offered: Container[Care]) -> bool:
        if care.code not in CONSULTATIONS or care in offered:
            return True
        known = [one for one in map(Care.consultation_with, self._catalogue.specialties) if one.code == care.code]
        return not known or care in known

    def _beginning_with(self, digits: str) -> Coded:
        """A group of procedures, or a code without its check digit."""
        if not digits.isdigit() or len(digits) < _SHORTEST_PREFIX:
            return Coded([])
        procedures = self._catalogue.procedures.values()
        codes = [p.code for p in procedures if p.code.startswith((digits, "0" + digits)) and not p.retired]
        if not codes:
            codes = [p.code for p in procedures if any(old[:-1] == digits for old in p.legacy_codes)]
        return Coded([Care(code) for code in sorted(codes)])
