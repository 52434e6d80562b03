"""Whose fault a mail server's refusal is. A daily limit is a 5xx reply, just as a wrong address is."""

import re
from enum import Enum, auto


class Blame(Enum):
    SERVER = auto()
    RECIPIENT = auto()
    # The reply names no cause.
    UNCLEAR = auto()


# Closing the connection, and signing in.
_SERVER_CODES = {421, 432, 454, 530, 534, 535, 538}
# An enhanced status code (RFC 3463) without its first digit.
_STATUS = re.compile(r"\b[45]\.(\d{1,3}\.\d{1,3})\b")
# No such mailbox or domain, a mailbox that is disabled or full, a letter that is too large for it.
_RECIPIENT_STATUS = re.compile(r"1\.(1|2|3|4|6|10)|2\.[123]|3\.4|4\.4")
# The sender's address, the mail system, its connection or load, too many recipients, and its policy.
_SERVER_STATUS = re.compile(r"1\.[78]|3\.\d+|4\.[25]|5\.3|7\.\d+")
_ABOUT_THE_SENDER = re.compile(r"sender|sendas|submission|remetente")
_ABOUT_THE_SERVER = re.compile(
    r"relay|sending|daily|hourly|\brate\b|ratelimit|too many|too much|throttl|authenticat|client host|system storage"
    r"|limit (exceeded|reached)|exceeded.* limit|limite d"
)
_ABOUT_THE_RECIPIENT = re.compile(
    r"recipient|mailbox|\buser\b|address|account|domain|gr[ae]ylist|unknown|quota|too (large|big)"
    r"|destinat|usu[aá]rio|caixa"
)
_AN_ADDRESS = re.compile(r"\S+@\S+")


def blame_for(code: int, text: str) -> Blame:
    """For a reply to RCPT TO or to DATA. Anything refused before those is the server's."""
    words = _AN_ADDRESS.sub("", text).lower()
    status = found[1] if (found := _STATUS.search(words)) else ""
    if code in _SERVER_CODES or _ABOUT_THE_SENDER.search(words):
        return Blame.SERVER
    if _RECIPIENT_STATUS.fullmatch(status):
        return Blame.RECIPIENT
    if _ABOUT_THE_SERVER.search(words):
        return Blame.SERVER
    if _SERVER_STATUS.fullmatch(status):
        # Postfix words a policy about one address in this way, and greylisting too.
        named = status.startswith("7.") and re.search(r"recipient address rejected|gr[ae]ylist", words)
        return Blame.RECIPIENT if named else Blame.SERVER
    return Blame.RECIPIENT if _ABOUT_THE_RECIPIENT.search(words) else Blame.UNCLEAR
