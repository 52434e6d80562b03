"""DATASUS's files that are not production, known by their fields, so that a refusal can say what one is."""

import re
from collections.abc import Iterable

from engine.errors import Phrase

REJECTED_BILLS = Phrase("SIH's rejected bills (RJ)")
CNES_FACILITIES = Phrase("CNES's establishments (ST)")
CNES_BEDS = Phrase("CNES's beds (LT)")
# A file is of the first kind whose fields it has. Every CNES file has those of ST, so that comes last.
_KINDS = (
    ("ST_SITUAC", REJECTED_BILLS),
    ("ST_MOT_BLO", REJECTED_BILLS),
    ("CO_ERRO", Phrase("SIH's errors in rejected bills (ER)")),
    ("SP_PROCREA", Phrase("SIH's professional services (SP)")),
    ("SP_NAIH", Phrase("SIH's professional services (SP)")),
    ("PROC_REA FONTE MODALIDADE", Phrase("CIHA's care given outside SUS")),
    ("CODUNI PROC_ID", Phrase("SIA's individual bulletins (BI)")),
    ("CNES_EXEC", Phrase("SIA's psychosocial or home care (PS, SAD)")),
    ("CAUSABAS", Phrase("SIM's deaths (DO)")),
    ("IDADEMAE PARTO", Phrase("SINASC's births (DN)")),
    ("DT_NOTIFIC", Phrase("SINAN's notified diseases")),
    ("MUNCOD MUNNOME", Phrase("DATASUS's table of municipalities")),
    ("CODUFMUN CODLEITO", CNES_BEDS),
    ("CODUFMUN CODEQUIP", Phrase("CNES's equipment (EQ)")),
    ("CODUFMUN CNS_PROF", Phrase("CNES's professionals (PF)")),
    ("CODUFMUN SERV_ESP", Phrase("CNES's specialized services (SR)")),
    ("CODUFMUN SGRUPHAB", Phrase("CNES's accreditations, incentives or contracts (HB, IN, RC)")),
    ("CODUFMUN IDEQUIPE", Phrase("CNES's teams (EP)")),
    ("CODUFMUN TP_UNID", CNES_FACILITIES),
)
_REJECTED_NAME = re.compile(r"RJ[A-Z]{2}[0-9]{4}\b.*", re.IGNORECASE)


def other_kind(file_name: str, headers: Iterable[str]) -> Phrase | None:
    """What the file holds, or None if it is production or no file of DATASUS's."""
    fields = {header.strip().upper() for header in headers}
    # Rejected bills have every field of approved ones, and an extract may have lost those that tell them apart.
    if "PROC_REA" in fields and _REJECTED_NAME.fullmatch(file_name):
        return REJECTED_BILLS
    return next((kind for telling, kind in _KINDS if fields.issuperset(telling.split())), None)
