"""What one of Telegram's updates means to us."""

import re
from dataclasses import dataclass, replace

from telegram import CallbackQuery, Message, Update

from bot.channels.telegram.addresses import address_of
from bot.messages import Incoming
from engine.runtime.keys import digest

_COMMAND_FOR = re.compile(r"(\s*/\w+)@(\w+)")


@dataclass(frozen=True)
class Moved:
    """A group became a supergroup, which has another id."""

    old: str
    new: str


def meaning_of(update: Update, username: str) -> Incoming | Moved | None:
    """None for whatever is not somebody speaking to this bot. `username` is the bot's, or empty while unknown."""
    if update.callback_query:
        return _tap(update.callback_query)
    message = update.message or update.edited_message
    if message is None:
        return None
    chat = address_of(message.chat.id)
    if message.migrate_to_chat_id:
        return Moved(chat, address_of(message.migrate_to_chat_id))
    if message.migrate_from_chat_id:
        return Moved(address_of(message.migrate_from_chat_id), chat)
    # Anonymous admins and channels all write as one bot, so nobody can be told from anybody else.
    if message.from_user is None or message.from_user.is_bot:
        return None
    text = _without_our_name(message.text or "", username)
    if text is None or _is_for_a_colleague(message, named=text != (message.text or "")):
        return None
    quoted = _quoted(message)
    incoming = Incoming(chat, address_of(message.from_user.id), "text", reply_to=f"{quoted.id:d}" if quoted else "")
    if update.edited_message:
        # A live location is edited every few seconds.
        return replace(incoming, kind="edit") if message.text else None
    if message.text:
        return replace(incoming, text=text, quoted_digest=digest(quoted.text) if quoted and quoted.text else "")
    if message.location:
        lat, lon = float(message.location.latitude), float(message.location.longitude)
        return replace(incoming, kind="location", lat=lat, lon=lon)
    return replace(incoming, kind="other") if message.effective_attachment else None


def _tap(query: CallbackQuery) -> Incoming | None:
    if not query.data:
        return None
    sender = address_of(query.from_user.id)
    if query.message is None:
        return Incoming(sender, sender, "tap", query.data)
    return Incoming(address_of(query.message.chat.id), sender, "tap", query.data, f"{query.message.message_id:d}")


def _without_our_name(text: str, username: str) -> str | None:
    """None if it is a command for another bot."""
    if command := _COMMAND_FOR.match(text):
        ours = not username or command[2].lower() == username.lower()
        return command[1] + text[command.end() :] if ours else None
    return re.sub(rf"^\s*@{re.escape(username)}\b[\s,:]*", "", text, flags=re.IGNORECASE) if username else text


def _quoted(message: Message) -> Message | None:
    quoted = message.reply_to_message
    # In a forum, every message that replies to nothing quotes the start of its topic.
    return None if quoted is None or quoted.forum_topic_created else quoted


def _is_for_a_colleague(message: Message, *, named: bool) -> bool:
    """A bot that is a group's admin hears everything, and a "sim" said to a colleague must confirm nothing."""
    quoted = _quoted(message)
    if message.chat.id > 0 or named or (message.text or "").startswith("/"):
        return False
    return bool(quoted and quoted.from_user and not quoted.from_user.is_bot)
