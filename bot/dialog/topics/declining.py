"""Giving a confirmed slot back while the case keeps its place in the line."""

from bot.dialog.actions import Tap, button
from bot.dialog.cards.parts import booking, paragraphs, place
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict
from engine.services.cases import giving_back
from engine.services.cases.views import AttemptView
from engine.services.people.audience import at_destination


def decline(exchange: Exchange, booked: AttemptView, sure: bool = False) -> None:
    """The button names the booking, so that an old one can't give back a later slot."""
    tr, case, where = exchange.tr, exchange.view(booked.referral_id), place(exchange.work, booked)
    case.check(Act.DECLINE_SLOT)
    if booked.id != case.confirmed_attempt_id:
        raise Conflict
    if not sure:
        question = tr("Give back the slot at {place}? The case keeps its place in the line.", place=where)
        text = paragraphs([question, *booking(tr, case)[:1], tr("The slot may go to somebody else at once.")])
        exchange.confirm(text, button(tr("Yes, give it back"), Tap.DECLINE, booked, True))
        return
    giving_back.decline_slot(exchange.work, exchange.staff, case)
    lines = [tr("The slot at {place} was given back, and its authorization is void.", place=where)]
    if not at_destination(exchange.work, booked.destination):
        lines.append(tr("📞 Please phone {place} to release the slot: I can't tell them.", place=where))
    exchange.say(paragraphs(lines), [[button(tr("See the case"), Tap.CASE, case)]])


TOPIC = Topic(taps={Tap.DECLINE: decline})
