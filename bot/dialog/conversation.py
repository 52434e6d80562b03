"""The dialog's front door: who is speaking, and which handler the message is for."""

import re
from dataclasses import replace
from datetime import datetime

from bot.dialog.actions import Tap
from bot.dialog.exchange import Exchange
from bot.dialog.memory import Memory
from bot.dialog.patients.hearing import hear_patient
from bot.dialog.pressing import press
from bot.dialog.routing import read_text
from bot.dialog.topics import COMMANDS, GROUP_COMMANDS, account, answering, drafting
from bot.i18n import translator
from bot.messages import Incoming, Outgoing, Urgency, send
from bot.phrases import fault_text
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.faults import BadInvitation, Conflict, NotAllowed, NotFound, RuleError
from engine.runtime.deployment import Work
from engine.services.cases.requesting import CASE_CODE
from engine.services.people import chats
from engine.services.people.invitations import enrol
from engine.services.people.staff import staff_at

_COMMAND = re.compile(r"/\s?(\w+)(?:@\w+)?(.*)", re.DOTALL)


def respond(work: Work, incoming: Incoming, received_at: datetime) -> None:
    """Acts on one message and queues the replies."""
    if incoming.invitation_hash and not incoming.in_group:
        _enrol(work, incoming, received_at)
        return
    staff = staff_at(work, incoming.sender)
    if hear_patient(work, incoming, is_staff=staff is not None):
        return
    if staff is None:
        if not incoming.in_group:
            tr = translator(work.settings.language)
            line = tr("Hello! This assistant is for invited health staff. Ask your coordinator for an invitation.")
            send(work, incoming.chat, Outgoing(line), Urgency.NOTICE)
        return
    if incoming.in_group and (staff := _as_member(work, incoming, staff)) is None:
        return
    chats.heard_from(work, incoming.chat)
    remembered = Memory.load(work, incoming.chat, staff.id)
    exchange = Exchange(work, incoming, staff, received_at, replace(remembered), incoming.text)
    if incoming.masked:
        exchange.say(
            exchange.tr(
                "🔒 I hid a CPF or CNS in your message. Chats pass through other people's servers, so a patient's "
                "documents go only on the identification page."
            )
        )
    try:
        _route(exchange)
    except RuleError as fault:
        if incoming.kind == "text" and not isinstance(fault, Conflict | NotFound | NotAllowed):
            # The question stays open, so that typing again puts it right.
            exchange.memory = remembered
        exchange.say(fault_text(exchange.tr, fault))
    if exchange.replied or work.events:
        _remember(exchange)
    elif incoming.in_group and incoming.kind == "text":
        replace(remembered, talked_at=work.now.timestamp()).save(work, incoming.chat, staff.id)


def _remember(exchange: Exchange) -> None:
    memory, now, case = exchange.memory, exchange.work.now.timestamp(), exchange.case
    if case and memory.asked_at != now and (memory.question_case_id != case.id or exchange.work.events):
        # The person has turned to another case, or has settled this one in another way.
        memory.question = ""
    memory.last_at, memory.last_case_id, memory.last_choice = now, case.id if case else None, exchange.choice
    memory.save(exchange.work, exchange.incoming.chat, exchange.staff.id)


def _enrol(work: Work, incoming: Incoming, received_at: datetime) -> None:
    try:
        staff = enrol(work, incoming.invitation_hash, incoming.chat)
    except BadInvitation as fault:
        known = staff_at(work, incoming.chat)
        tr = translator(known.language if known else work.settings.language)
        send(work, incoming.chat, Outgoing(fault_text(tr, fault)), Urgency.REPLY)
    else:
        account.welcome(Exchange(work, incoming, staff, received_at, Memory(), ""))


def _as_member(work: Work, incoming: Incoming, staff: Staff) -> Staff | None:
    """In a group, a member is only a provider of its destination, so none of their other work is shown there."""
    tapped = incoming.text.partition(":")[0] if incoming.kind == "tap" else ""
    if _command(incoming)[0] in ("grupo", "group") or tapped in (Tap.GROUP, Tap.UNGROUP):
        return staff
    grant = chats.grant_in_group(work, staff, incoming.chat)
    return replace(staff, grants=(grant,)) if grant else None


def _command(incoming: Incoming) -> tuple[str, str]:
    found = _COMMAND.fullmatch(incoming.text) if incoming.kind == "text" and not incoming.forwarded else None
    return (fold(found[1]), found[2].strip()) if found else ("", "")


def _route(exchange: Exchange) -> None:
    incoming, tr = exchange.incoming, exchange.tr
    name, rest = _command(incoming)
    if incoming.kind == "tap":
        press(exchange, incoming.text, exchange.quoted)
    elif incoming.kind == "reaction":
        answering.read_reaction(exchange)
    elif name in ("cancelar", "cancel") and CASE_CODE.fullmatch(rest.upper()):
        exchange.memory.question, exchange.text = "", f"{name} {rest}"
        read_text(exchange)
    elif name:
        exchange.memory.question, exchange.text = "", rest
        if incoming.in_group and name not in GROUP_COMMANDS:
            if name in COMMANDS:
                exchange.say(tr("That command works only in a private chat with me."))
        elif name in COMMANDS:
            COMMANDS[name](exchange)
        else:
            exchange.say(tr("I don't know that command. /ajuda lists them."))
    elif incoming.kind == "text":
        read_text(exchange)
    elif incoming.in_group and not incoming.reply_to:
        return
    elif incoming.kind == "location":
        drafting.from_location(exchange)
    elif incoming.kind == "edit":
        exchange.say(tr("Editing a message changes nothing here. Send a new one, or tap Undo if an answer was wrong."))
    else:
        exchange.say(
            tr("I can't read audio, photos or files, so nothing was recorded. Please type or use the buttons.")
        )
