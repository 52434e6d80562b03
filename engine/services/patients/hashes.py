"""The keyed hashes by which an encrypted record is found.

A *key* stands for one exact fact, such as a document, and is the same in every town. A *mark* stands for a word of a
name, or a birth date. It differs between towns, and is so short that unrelated words share it, so whatever it finds is
checked after decryption.
"""

import re
from datetime import date
from functools import lru_cache
from hashlib import blake2b

from engine.network.text import fold
from engine.runtime.keys import Keys
from engine.services.patients.patient import Patient

# So many first letters of a word find it too.
START = 4
_PARTICLES = frozenset({"da", "das", "de", "do", "dos", "e"})
# Spellings that sound alike: Souza and Sousa, Thereza and Teresa, Isabella and Izabela.
_SILENT = re.compile(r"(?<![cln])h|([a-z])(?=\1)")
_ALIKE = str.maketrans("zywk", "sivc")


def name_words(name: str) -> list[str]:
    return [_sound(word) for word in fold(name).split() if word not in _PARTICLES]


@lru_cache(maxsize=20_000)
def _sound(word: str) -> str:
    return _SILENT.sub("", word.replace("ph", "f").translate(_ALIKE)) or word


@lru_cache(maxsize=20_000)
def _mark(secret: bytes, town: int, word: str) -> str:
    return _digest(secret, f"word {town} {word}").hex()[:5]


def _digest(secret: bytes, text: str) -> bytes:
    return blake2b(text.encode(errors="replace"), key=secret, digest_size=8).digest()


class Hasher:
    def __init__(self, keys: Keys) -> None:
        self._secret = keys.sign("patient-search", "").encode()
        self._known: dict[Patient, list[int]] = {}

    def document(self, digits: str) -> int:
        return self._key(f"document {digits}")

    def phone(self, phone: str) -> int:
        return self._key(f"phone {phone}")

    def identity_keys(self, patient: Patient) -> list[int]:
        """Records that share one of these are probably of one person."""
        keys = [self.document(digits) for digits in (patient.cns, patient.cpf) if digits]
        if patient.born:
            keys.append(self._key(f"born {patient.born} {fold(patient.name) or patient.name}"))
        return keys

    def keys(self, patient: Patient) -> list[int]:
        """All those that a record is stored under."""
        if (keys := self._known.get(patient)) is None:
            keys = self.identity_keys(patient) or [self._key(f"named {fold(patient.name)} {sorted(patient.phones)}")]
            keys = self._known[patient] = [*keys, *map(self.phone, patient.phones)]
        return keys

    def word_mark(self, town: int, word: str) -> str:
        return _mark(self._secret, town, word)

    def birth_mark(self, town: int, born: date) -> str:
        return self.word_mark(town, born.isoformat())

    def marks(self, town: int, patient: Patient) -> str:
        civil = name_words(patient.name)
        words = civil + name_words(patient.social_name) if patient.social_name else civil
        marks = {self.word_mark(town, text) for text in {*words, *(word[:START] for word in words)}}
        # So that a plain Maria da Silva is not lost among the thousands who have both words.
        marks.add(self.word_mark(town, " ".join(civil)))
        if patient.born:
            marks.add(self.birth_mark(town, patient.born))
        # Sorted, so that their order says nothing of the name's.
        return " ".join(sorted(marks))

    def _key(self, text: str) -> int:
        return int.from_bytes(_digest(self._secret, text), signed=True)
