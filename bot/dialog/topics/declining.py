"""Slots that the patient can't take: giving one back, and limiting how far to look. The case keeps its place."""

import re

from bot.dialog.actions import Ask, Tap, button
from bot.dialog.cards.parts import booking, distance_limit, paragraphs, place
from bot.dialog.exchange import Exchange
from bot.dialog.replies.intents import backs_out
from bot.dialog.topic import Topic
from engine.network.text import fold
from engine.referrals.acts import Act
from engine.referrals.faults import BadNumber, Conflict
from engine.services.cases import giving_back, nearer
from engine.services.cases.views import AttemptView, CaseView
from engine.services.people.audience import at_destination

_KILOMETRES = re.compile(r"(?:ate |no maximo |up to )?([0-9]{1,5}) ?(?:km|quilometros)?")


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


def ask_for_limit(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.LIMIT_DISTANCE)
    tr = exchange.tr
    lift = [[button(tr("Any distance"), Tap.LIMIT_TO, case)]] if case.max_km is not None else []
    question = tr("How far can the patient travel, one way? Write the kilometres, such as “80 km”.")
    exchange.ask(paragraphs([distance_limit(tr, case), question]), Ask.LIMIT, case, buttons=lift)


def take_limit(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.LIMIT_DISTANCE)
    if found := _KILOMETRES.fullmatch(fold(exchange.text)):
        set_limit(exchange, case, int(found[1]))
    elif backs_out(exchange.text):
        exchange.say(exchange.tr("All right, nothing changed."))
    else:
        raise BadNumber(nearer.LONGEST_LIMIT_KM)


def set_limit(exchange: Exchange, case: CaseView, km: int | None = None) -> None:
    tr = exchange.tr
    nearer.limit_distance(exchange.work, exchange.staff, case, km)
    now = exchange.view(case.id)
    lines = [distance_limit(tr, now) or tr("The patient can be sent any distance.")]
    if case.asking and not (now.asking and now.asking.id == case.asking.id):
        lines.append(tr("The request to {place} was withdrawn.", place=place(exchange.work, case.asking)))
    if now.booked and km is not None and now.booked.km > km:
        lines.append(tr("The slot that is booked is further away. It stays until you give it back."))
    exchange.say(paragraphs(lines), [[button(tr("↩️ Undo"), Tap.LIMIT_TO, case, case.max_km)]])


TOPIC = Topic(
    taps={Tap.DECLINE: decline, Tap.LIMIT: ask_for_limit, Tap.LIMIT_TO: set_limit},
    answers={Ask.LIMIT: take_limit},
    numeric=(Ask.LIMIT,),
)
