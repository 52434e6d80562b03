"""Which procedures somebody means by a code, a name or a group."""

import re

from engine.network.catalogue import Care
from engine.network.network import Network
from engine.network.text import fold
from engine.runtime.deployment import Work
from engine.services.network.options import find_care
from engine.services.plans.supply import Offers

_CODE = re.compile(r"([0-9][0-9. -]*)(?::\s*(\w+))?")


class Selection:
    """What was named, and whatever shares capacity with it. No text selects everything."""

    def __init__(self, work: Work, offers: Offers, text: str | None) -> None:
        self._keys: set[str] | None = None
        if text is not None:
            named = _named(work.network, offers, text.strip()) or {str(find_care(work, text))}
            self._keys = {key for name in named for key in offers.sharing_with(name)}

    def __contains__(self, key: str) -> bool:
        # A bare code covers each of its specialties.
        return self._keys is None or key in self._keys or Care.parse(key).code in self._keys

    @property
    def codes(self) -> set[str] | None:
        return None if self._keys is None else {Care.parse(key).code for key in self._keys}


def _named(network: Network, offers: Offers, text: str) -> set[str]:
    if not (name := fold(text)):
        return set()
    if pools := {pool for pool in offers.pools if fold(pool) == name}:
        return pools
    procedures = network.catalogue.procedures
    known = {*procedures, *(care.code for care in network.offered)}
    if text in known:
        codes = {text}
    elif match := _CODE.fullmatch(text):
        digits = re.sub(r"\D", "", match[1])
        # A spreadsheet drops the leading zero, and every SIGTAP level has an even number of digits.
        start = digits.zfill(len(digits) + len(digits) % 2)
        codes = {digits} & known or {code for code in known if code.startswith(start)}
        if len(start) == 10:
            # Production may hold a code that has left the catalogue.
            codes = codes or {start}
        if match[2]:
            return {str(Care(code, match[2])) for code in codes}
    else:
        codes = {code for code, entry in procedures.items() if name in (fold(entry.name), fold(entry.group))}
    return codes | {str(care) for care in network.offered if care.code in codes}
