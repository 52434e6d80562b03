"""The doctor's request, and reading it from what somebody typed."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

from engine.errors import InputError
from engine.runtime.keys import Keys
from engine.services.patients.patient import LONGEST_NAME, bare, tidy

SEALED = "request"
LONGEST_JUSTIFICATION = 4000
_CID = re.compile(r"[A-Z][0-9]{2}[0-9]?")


@dataclass(frozen=True, repr=False)
class Request:
    """It has no repr, so that it can't slip into a log. Any part may be empty."""

    # CID-10, without its dot: "K922".
    cid: str = ""
    justification: str = ""
    # The professional who asked, and the facility where.
    requester: str = ""
    requester_cnes: str = ""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def written_cid(self) -> str:
        return f"{self.cid[:3]}.{self.cid[3:]}".rstrip(".")


class BadRequest(InputError):
    def __init__(self, fields: list[str]) -> None:
        self.fields = fields
        super().__init__(f"Correct the request's {', '.join(fields)}.")


def read_cid(text: str) -> str | None:
    """Only its form is checked. Some systems pad a three-character code with an X."""
    code = bare(text).upper()
    code = code[:3] if code[3:] == "X" else code
    return code if _CID.fullmatch(code) else None


def read_cnes(text: str) -> str | None:
    digits = bare(text)
    return digits if re.fullmatch("[0-9]{7}", digits) and len(set(digits)) > 1 else None


def read_request(form: Mapping[str, str]) -> Request:
    typed_cid, typed_cnes = form.get("cid", "").strip(), form.get("requester_cnes", "").strip()
    cid, cnes, requester = read_cid(typed_cid), read_cnes(typed_cnes), tidy(form.get("requester", ""))
    justification = "\n".join(map(tidy, form.get("justification", "").splitlines())).strip()
    sound = {
        "cid": cid or not typed_cid,
        "justification": len(justification) <= LONGEST_JUSTIFICATION,
        "requester": len(requester) <= LONGEST_NAME,
        "requester_cnes": cnes or not typed_cnes,
    }
    if not all(sound.values()):
        raise BadRequest([field for field, passes in sound.items() if not passes])
    return Request(cid or "", justification, requester, cnes or "")


def seal_request(keys: Keys, request: Request) -> str:
    return keys.encrypt(SEALED, json.dumps(list(vars(request).values())))


def unseal_request(keys: Keys, sealed: str) -> Request:
    return Request(*json.loads(keys.decrypt(SEALED, sealed)))
