"""The phone numbers behind addresses. They are stored encrypted, so no table shows who was written to."""

import json
import secrets
from datetime import datetime
from typing import NamedTuple

import phonenumbers
from sqlmodel import col, delete, select

from engine.runtime.deployment import Work
from engine.runtime.keys import Keys
from engine.store.tables.messages import Contact, InboxRow, OutboxRow
from engine.store.tables.people import Chat

_PURPOSE = "contact"
_BRAZIL = 55


class Route(NamedTuple):
    """How a channel reaches somebody. It needs one of the two."""

    # Digits only, with the country's code, as the channel spells them.
    phone: str = ""
    # The channel's own id for the person, which it may give in place of a number.
    user_id: str = ""


def canonical(phone: str) -> str | None:
    """Such as "+5551999990000", however it was written. A Brazilian mobile gets the ninth digit that it may lack."""
    try:
        number = phonenumbers.parse(phone, "BR")
    except phonenumbers.NumberParseException:
        return None
    digits = str(number.national_number)
    if number.country_code == _BRAZIL and len(digits) == 10 and digits[2] in "6789":
        number.national_number = int(f"{digits[:2]}9{digits[2:]}")
    is_possible = phonenumbers.is_possible_number_with_reason(number) == phonenumbers.ValidationResult.IS_POSSIBLE
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164) if is_possible else None


def address_for(work: Work, channel: str, phone: str) -> str | None:
    """The chat of a phone number on a channel. None if it is not a phone number."""
    number = canonical(phone)
    if number is None:
        return None
    route = Route(number.removeprefix("+"))
    return (_find(work, channel, route) or _add(work, channel, route)).address


def heard(work: Work, channel: str, route: Route, at: datetime) -> str:
    """The address of somebody who wrote. It is the same whether the channel gives an id or a phone number."""
    contact = _find(work, channel, route)
    if contact and _is_somebody_else(known := _route(work.keys, contact), route):
        # The number has gone to another account, which must not inherit a worker's access.
        _keep(work.keys, contact, known._replace(phone=""))
        contact = None
    contact = contact or _add(work, channel, route)
    _learn(work, contact, route)
    contact.heard_at = max(contact.heard_at or at, at)
    return contact.address


def learn(work: Work, address: str, route: Route) -> None:
    """The channel's answer to a message told how it spells the number, or its id for the person."""
    contact = work.session.get(Contact, address)
    if contact and not _is_somebody_else(_route(work.keys, contact), route):
        _learn(work, contact, route)


def renumber(work: Work, channel: str, old: Route, new: Route) -> None:
    """The person moved the account to another number. The old one may go to a stranger."""
    contact = _find(work, channel, old)
    if contact and not _is_somebody_else(_route(work.keys, contact), old):
        other = _find(work, channel, new)
        if other and other is not contact:
            other.phone_key = other.user_key = None
        _keep(work.keys, contact, new)


def route_of(work: Work, address: str) -> tuple[Route, datetime | None] | None:
    """With when the person last wrote."""
    contact = work.session.get(Contact, address)
    return (_route(work.keys, contact), contact.heard_at) if contact else None


def phone_of(work: Work, address: str) -> str | None:
    """As `canonical` spells it. None for a chat whose number is not known."""
    contact = work.session.get(Contact, address)
    return canonical(f"+{_route(work.keys, contact).phone}") if contact else None


def close_window(work: Work, address: str, refused_at: datetime) -> None:
    """The channel refused free text, so it counts the person's last message as older than we do."""
    contact = work.session.get(Contact, address)
    if contact and contact.heard_at and contact.heard_at <= refused_at:
        contact.heard_at = None


def forget(work: Work, phone: str) -> None:
    """Erases a patient's number with all that was said there, except on a channel where it is a worker's too."""
    key = _phone_key(work.keys, (canonical(phone) or "").removeprefix("+"))
    unenrolled = ~select(Chat.address).where(Chat.address == Contact.address).exists()
    for contact in work.session.exec(select(Contact).where(Contact.phone_key == key, unenrolled)).all() if key else ():
        work.session.exec(delete(InboxRow).where(col(InboxRow.chat) == contact.address))
        for row in work.session.exec(select(OutboxRow).where(OutboxRow.chat == contact.address)):
            # The row stays, since SQLite would give a deleted id out again.
            row.payload, row.state = {}, row.state if row.done_at else "skipped"
            row.done_at = row.done_at or work.now
        work.session.delete(contact)


def reseal(work: Work, old: Keys, new: Keys) -> None:
    """For a change of key: the contacts and their keyed hashes."""
    for contact in work.session.exec(select(Contact)).all():
        is_findable = contact.phone_key or contact.user_key
        _keep(new, contact, _route(old, contact))
        if not is_findable:
            contact.phone_key = contact.user_key = None


def _is_somebody_else(known: Route, met: Route) -> bool:
    return bool(known.user_id and met.user_id and known.user_id != met.user_id)


def _find(work: Work, channel: str, route: Route) -> Contact | None:
    on_channel = select(Contact).where(col(Contact.address).startswith(f"{channel}:"))
    user_key, phone_key = _user_key(work.keys, route.user_id), _phone_key(work.keys, route.phone)
    # One person may have been met twice, once by each name. The chat now being written from comes first.
    on_channel = on_channel.order_by(col(Contact.heard_at).desc().nulls_last())
    if user_key and (known := work.session.exec(on_channel.where(Contact.user_key == user_key)).first()):
        return known
    return work.session.exec(on_channel.where(Contact.phone_key == phone_key)).first() if phone_key else None


def _add(work: Work, channel: str, route: Route) -> Contact:
    contact = Contact(address=f"{channel}:{secrets.token_urlsafe(12)}", sealed="")
    _keep(work.keys, contact, route)
    work.session.add(contact)
    return contact


def _learn(work: Work, contact: Contact, route: Route) -> None:
    known = _route(work.keys, contact)
    if (fuller := Route(route.phone or known.phone, route.user_id or known.user_id)) != known:
        _keep(work.keys, contact, fuller)


def _keep(keys: Keys, contact: Contact, route: Route) -> None:
    contact.sealed = keys.encrypt(_PURPOSE, json.dumps(route))
    contact.phone_key, contact.user_key = _phone_key(keys, route.phone), _user_key(keys, route.user_id)


def _route(keys: Keys, contact: Contact) -> Route:
    return Route(*json.loads(keys.decrypt(_PURPOSE, contact.sealed)))


def _phone_key(keys: Keys, digits: str) -> str | None:
    return keys.sign("contact-phone", canonical(f"+{digits}") or digits) if digits else None


def _user_key(keys: Keys, user_id: str) -> str | None:
    return keys.sign("contact-user", user_id) if user_id else None
