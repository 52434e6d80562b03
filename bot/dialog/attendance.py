"""Asking who came to past visits: once a day, in one list a chat, and of the destination before the origin."""

from bot.dialog.cards import keys
from bot.dialog.cards.attendance import attendance_message, visits_a_page
from bot.i18n import translator
from bot.messages import Urgency, send
from engine.messaging import screen
from engine.referrals.actors import AtDestination
from engine.runtime.deployment import Work
from engine.services.cases.awaited import is_left_to_the_origin, unrecorded_days, visits_to_ask_about
from engine.services.cases.views import CaseView
from engine.services.people import audience
from engine.services.people.audience import Recipient
from engine.services.people.staff import staff_at


def ask_who_attended(work: Work, case: CaseView) -> None:
    """The first visit that falls due on a day brings the list of all the others."""
    if case.destination is None:
        return
    recipients: list[Recipient] = []
    for at_origin in {is_left_to_the_origin(work, case.destination, day) for day in unrecorded_days(work, case)}:
        recipients += audience.at_origin(work, case) if at_origin else audience.at_destination(work, case.destination)
    for chat, language in _not_asked_today(work, sorted(set(recipients))):
        # A group's chat is nobody's own.
        page = visits_to_ask_about(work, staff_at(work, chat) or AtDestination(case.destination), visits_a_page(chat))
        if page.total:
            message = attendance_message(translator(language), work, page, chat)
            send(work, chat, message, Urgency.BULK, referral_id=page.items[0].id if page.total == 1 else None)


def _not_asked_today(work: Work, recipients: list[Recipient]) -> list[Recipient]:
    asked = ((one, screen.last_queued_at(work, one.chat, keys.ATTENDANCE)) for one in recipients)
    return [one for one, at in asked if at is None or at.astimezone(work.settings.zone).date() < work.today]
