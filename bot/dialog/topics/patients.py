"""Links from the chat to the pages that hold patients' data, none of which passes through the chat itself."""

from bot.dialog.cards.papers import PapersTap, papers_button
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.i18n import translator
from bot.links import console_link
from bot.messages import Outgoing, send
from engine.referrals.faults import Conflict, NotAllowed
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView
from engine.services.patients import paperwork
from engine.services.people import audience
from engine.services.people.links import LINK_MINUTES


def send_counter_link(exchange: Exchange) -> None:
    exchange.require_role(Role.REQUESTER, Role.REGULATOR)
    text = exchange.tr("Your link to the patients' pages. It works once, for {minutes} minutes:", minutes=LINK_MINUTES)
    exchange.say_privately(f"{text}\n{console_link(exchange.work, exchange.staff, '/pacientes')}")


def send_papers_link(exchange: Exchange, case: CaseView) -> None:
    if not paperwork.may_see(exchange.staff, case):
        raise NotAllowed if case.whole else Conflict
    text = exchange.tr(
        "{code} · Your link to the doctor's request. It works once, for {minutes} minutes, and each look is recorded:",
        code=case.code,
        minutes=LINK_MINUTES,
    )
    exchange.say_privately(f"{text}\n{console_link(exchange.work, exchange.staff, f'/casos/{case.code}/pedido')}")


def announce_new_papers(work: Work, case: CaseView) -> None:
    """To a destination that was asked, or confirmed, before the request was entered or changed."""
    if request := case.asking or case.booked:
        for chat, language in audience.at_destination(work, request.destination):
            tr = translator(language)
            text = tr("📎 {code} · The origin has entered or changed the doctor's request.", code=case.code)
            send(work, chat, Outgoing(text, [[papers_button(tr, case)]]), referral_id=case.id, attempt_id=request.id)


TOPIC = Topic(commands={"paciente pacientes patient": send_counter_link}, taps={PapersTap.OPEN: send_papers_link})
