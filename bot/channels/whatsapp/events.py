"""What one call of the webhook means to us."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from bot.capabilities import WHATSAPP
from bot.channels.contract import Batch, FromPhone, Renumbered, Report
from bot.channels.whatsapp.choices import action_of
from bot.channels.whatsapp.errors import error_of
from bot.messages import Incoming
from engine.messaging.contacts import Route
from engine.messaging.outbox import State
from engine.runtime.keys import digest

# Under these names `engine.messaging.accounts` keeps the business account's id and the day of the last call.
ACCOUNT_ID = "whatsapp-account"
LAST_CALL = "whatsapp-last-call"

_STATES = {"sent": State.SENT, "delivered": State.DELIVERED, "read": State.READ, "failed": State.FAILED}
_BAD_SHAPE = (LookupError, TypeError, ValueError, AttributeError, OverflowError, OSError)


def message_id(wamid: str) -> str:
    """A wamid spells out the phone number, so only its hash is stored."""
    return digest(wamid)[:32]


def digits(phone: str) -> str:
    return "".join(character for character in phone if character in "0123456789")


def read_batch(document: dict[str, Any], phone_id: str, skip: Callable[[Exception], None]) -> Batch:
    """An item that cannot be read is passed to `skip`, and costs no other."""
    batch = Batch(account={LAST_CALL: f"{datetime.now(UTC):%Y-%m-%d}"})
    for entry in _objects(document, "entry"):
        for change in _objects(entry, "changes"):
            match change:
                # One app may serve several numbers, and each call goes to all its webhooks.
                case {"value": {"metadata": {"phone_number_id": other}}} if phone_id and str(other) != phone_id:
                    continue
                case {"field": "messages", "value": dict(value)}:
                    _read_account(batch, entry, value)
                    for name, read in (("messages", _read_message), ("statuses", _read_status)):
                        for item in _objects(value, name):
                            try:
                                read(batch, item, value)
                            except _BAD_SHAPE as error:
                                skip(error)
    batch.messages.sort(key=lambda message: message.sent_at)
    return batch


def _objects(parent: dict[str, Any], name: str) -> Iterator[dict[str, Any]]:
    items = parent.get(name)
    return (item for item in (items if isinstance(items, list) else ()) if isinstance(item, dict))


def _read_account(batch: Batch, entry: dict[str, Any], value: dict[str, Any]) -> None:
    if isinstance(entry.get("id"), str) and entry["id"].isascii() and entry["id"].isalnum():
        batch.account[ACCOUNT_ID] = entry["id"]
    match value:
        case {"metadata": {"display_phone_number": str(number)}} if digits(number):
            batch.account[WHATSAPP.name] = digits(number)


def _read_status(batch: Batch, status: dict[str, Any], _: dict[str, Any]) -> None:
    if state := _STATES.get(status["status"]):
        echoed = str(status.get("biz_opaque_callback_data", ""))
        report = Report(
            message_id(status["id"]), state, row_id=int(echoed) if echoed.isdecimal() and len(echoed) < 10 else None
        )
        if state is State.FAILED:
            error = error_of(next(_objects(status, "errors"), None))
            report = report._replace(error=error.reason, trouble=error.trouble, advice=error.advice)
        batch.reports.append(report)


def _read_message(batch: Batch, message: dict[str, Any], value: dict[str, Any]) -> None:
    route = _sender(message, value)
    if message.get("group_id") or not any(route):
        return
    match message:
        case {"type": "system", "system": {"type": "user_changed_number" | "user_changed_user_id"} as change}:
            new = Route(digits(change.get("wa_id") or change.get("new_wa_id") or ""), str(change.get("user_id") or ""))
            batch.renumbered += [Renumbered(route, new)] if any(new) else []
        case _ if incoming := _incoming(message):
            sent_at = datetime.fromtimestamp(int(message["timestamp"]), UTC)
            batch.messages.append(FromPhone(WHATSAPP.prefix + message_id(message["id"]), route, sent_at, incoming))


def _sender(message: dict[str, Any], value: dict[str, Any]) -> Route:
    """The message may name only one of the two, and the list of contacts the other."""
    phone, user_id = digits(message.get("from") or ""), str(message.get("from_user_id") or "")
    for contact in _objects(value, "contacts"):
        known = Route(digits(contact.get("wa_id") or ""), str(contact.get("user_id") or ""))
        if (phone and phone == known.phone) or (user_id and user_id == known.user_id):
            return Route(phone or known.phone, user_id or known.user_id)
    return Route(phone, user_id)


def _incoming(message: dict[str, Any]) -> Incoming | None:
    """Its chat is not known yet."""
    context = message.get("context") or {}
    forwarded = bool(context.get("forwarded") or context.get("frequently_forwarded"))
    quoted = message_id(context["id"]) if context.get("id") else ""
    incoming = Incoming("", "", "other", reply_to=quoted, forwarded=forwarded)
    match message:
        case {"type": "text", "text": {"body": str(text)}}:
            return replace(incoming, kind="text", text=text)
        case {"interactive": {"button_reply": {"id": str(choice)}} | {"list_reply": {"id": str(choice)}}}:
            return replace(incoming, kind="tap", text=action_of(choice))
        case {"type": "button", "button": {"payload": str(payload)}}:
            return replace(incoming, kind="text" if payload.isdecimal() else "tap", text=payload)
        case {"type": "reaction", "reaction": {"message_id": str(target), "emoji": str(emoji)}} if emoji:
            return replace(incoming, kind="reaction", text=emoji, reply_to=message_id(target))
        case {"type": "location", "location": {"latitude": lat, "longitude": lon}}:
            is_on_earth = abs(float(lat)) <= 90 and abs(float(lon)) <= 180
            return replace(incoming, kind="location", lat=float(lat), lon=float(lon)) if is_on_earth else incoming
        case {"type": "edit"}:
            return replace(incoming, kind="edit")
        case {"type": "reaction" | "system" | "revoke" | "request_welcome"}:
            return None
    return incoming
