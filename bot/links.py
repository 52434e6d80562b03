"""The addresses that people are given: an invitation's, the console's, an identity page's and a QR code's."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

from bot.capabilities import TELEGRAM, WHATSAPP
from engine.messaging import accounts
from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.services.cases.authorization import Authorization
from engine.services.cases.views import CaseView
from engine.services.patients import identity_token
from engine.services.people.invitations import Invited
from engine.services.people.sessions import entry_token

CONSOLE_ENTRY = "/console/entrar"
IDENTITY = "/identidade"
VERIFICATION = "/verificar"


@dataclass(frozen=True)
class InvitationLinks:
    code: str
    expires_at: datetime
    web_link: str
    # Known once `serve` has met its Telegram bot.
    telegram_link: str | None
    whatsapp_link: str | None

    @property
    def all(self) -> list[str]:
        return list(filter(None, (self.telegram_link, self.whatsapp_link, self.web_link)))

    @property
    def link(self) -> str:
        """The one to send, where only one fits. The web page offers the other channels too."""
        return self.telegram_link if self.telegram_link and not self.whatsapp_link else self.web_link


def invitation_links(work: Work, invited: Invited) -> InvitationLinks:
    web = f"{work.settings.base_url}/convite/{invited.code}"
    return InvitationLinks(invited.code, invited.expires_at, web, *app_links(work, invited.code))


def app_links(work: Work, code: str) -> tuple[str | None, str | None]:
    """Telegram's and WhatsApp's. While the number is not known, WhatsApp's asks which contact to write to."""
    bot = accounts.name_on(work, TELEGRAM.name)
    number = "".join(filter(str.isdecimal, work.settings.whatsapp_number)) or accounts.name_on(work, WHATSAPP.name)
    return (
        f"https://t.me/{bot}?start={quote(code, safe='')}" if bot else None,
        f"https://wa.me/{number}?text={quote(f'/start {code}', safe='')}"
        if number or work.settings.whatsapp_token
        else None,
    )


def console_link(work: Work, staff: Staff, page: str = "") -> str:
    """It works once, and leads to that page of the console, or else to its first."""
    return f"{work.settings.base_url}{CONSOLE_ENTRY}/{entry_token(work, staff, page)}"


def identity_link(work: Work, staff: Staff, case: CaseView) -> str:
    return f"{work.settings.base_url}{IDENTITY}/{identity_token(work, staff, case)}"


def verification_link(work: Work, authorization: Authorization) -> str:
    return f"{work.settings.base_url}{VERIFICATION}/{authorization.case.code}/{authorization.signature}"
