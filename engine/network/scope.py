"""The part of the network that a role or a report covers."""

from dataclasses import dataclass
from enum import StrEnum


class ScopeKind(StrEnum):
    FACILITY = "facility"
    MUNICIPALITY = "municipality"
    MICRO = "micro"
    REGION = "region"
    MACRO = "macro"
    STATE = "state"


@dataclass(frozen=True, slots=True)
class Scope:
    """Stored as text: "state", "region:43001", "municipality:4300109", "facility:2237253"."""

    kind: ScopeKind
    key: str = ""

    def __str__(self) -> str:
        return f"{self.kind}:{self.key}" if self.key else self.kind.value

    @classmethod
    def parse(cls, text: str) -> "Scope":
        kind, _, key = text.partition(":")
        return cls(ScopeKind(kind), key)

    @classmethod
    def of_town(cls, ibge: int) -> "Scope":
        return cls(ScopeKind.MUNICIPALITY, str(ibge))

    @classmethod
    def of_facility(cls, cnes: str) -> "Scope":
        return cls(ScopeKind.FACILITY, cnes)


WHOLE_NETWORK = Scope(ScopeKind.STATE)
