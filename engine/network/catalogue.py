"""What a patient can be referred for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

SPECIALIST_CONSULTATION = "0301010072"
# With a nutritionist, a psychologist, a dentist or any other professional who is not a doctor.
PROFESSIONAL_CONSULTATION = "0301010048"
# The procedures that only the occupation (CBO) tells apart.
CONSULTATIONS = (SPECIALIST_CONSULTATION, PROFESSIONAL_CONSULTATION)
_DOCTORS_CBO_STARTS = ("225", "2231")


class Care(NamedTuple):
    """A procedure and, for a consultation, the occupation (CBO) that tells it apart."""

    code: str
    cbo: str = ""

    def __str__(self) -> str:
        return f"{self.code}:{self.cbo}" if self.cbo else self.code

    @classmethod
    def parse(cls, key: str) -> "Care":
        code, _, cbo = key.partition(":")
        return cls(code, cbo)

    @classmethod
    def consultation_with(cls, cbo: str) -> "Care":
        return cls(SPECIALIST_CONSULTATION if cbo.startswith(_DOCTORS_CBO_STARTS) else PROFESSIONAL_CONSULTATION, cbo)


@dataclass(frozen=True, slots=True)
class Procedure:
    code: str
    name: str
    # SIGTAP's scale: 0 not applicable, 1 primary care, 2 medium, 3 high.
    complexity: int | None = None
    group: str = ""
    # SIGTAP's billing instruments, such as "03" for the main procedure of an admission.
    instruments: tuple[str, ...] = ()
    value_cents: int | None = None
    retired: bool = False
    legacy_codes: tuple[str, ...] = ()


class Catalogue:
    def __init__(self, procedures: Iterable[Procedure], specialties: Mapping[str, str] | None = None) -> None:
        self.procedures = {procedure.code: procedure for procedure in procedures}
        # The occupations that may give a consultation, by CBO code.
        self.specialties = dict(specialties or {})

    def name(self, care: Care) -> str:
        procedure = self.procedures.get(care.code)
        name = procedure.name if procedure else care.code
        if not care.cbo:
            return name
        specialty = self.specialties.get(care.cbo, f"CBO {care.cbo}")
        return f"Consulta: {specialty}" if care.code in CONSULTATIONS else f"{name} ({specialty})"
