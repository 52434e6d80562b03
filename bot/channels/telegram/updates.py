"""What one of Telegram's updates means to us."""

import re
from dataclasses import dataclass, replace

from telegram import (
    CallbackQuery,
    ChatMemberRestricted,
    ChatMemberUpdated,
    MaybeInaccessibleMessage,
    Message,
    MessageReactionUpdated,
    ReactionTypeEmoji,
    Update,
)

from bot.channels.telegram.addresses import address_of
from bot.messages import Incoming
from engine.runtime.keys import digest

_COMMAND_FOR = re.compile(r"(\s*/\w+)@(\w+)")


@dataclass(frozen=True)
class Moved:
    """A group became a supergroup, which has another id."""

    old: str
    new: str


@dataclass(frozen=True)
class Membership:
    """The bot was added to a group or unblocked, or else removed or blocked."""

    chat: str
    is_member: bool


def meaning_of(update: Update, username: str) -> Incoming | Moved | Membership | None:
    """None for whatever is not somebody speaking to this bot. `username` is the bot's, or empty while unknown."""
    if update.callback_query:
        return _tap(update.callback_query)
    if update.message_reaction:
        return _reaction(update.message_reaction)
    if update.my_chat_member:
        return _membership(update.my_chat_member)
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
    if text is None or _is_for_a_colleague(message, username, named=text != (message.text or "")):
        return None
    quoted = _quoted(message)
    incoming = Incoming(
        _chat_of(message),
        address_of(message.from_user.id),
        "text",
        reply_to=f"{quoted.id:d}" if quoted else "",
        forwarded=message.forward_origin is not None,
        quotes_elsewhere=message.external_reply is not None,
    )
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
    return Incoming(_chat_of(query.message), sender, "tap", query.data, f"{query.message.message_id:d}")


def _reaction(reaction: MessageReactionUpdated) -> Incoming | None:
    added = [new for new in reaction.new_reaction if new not in reaction.old_reaction]
    if reaction.user is None or not added or not isinstance(added[0], ReactionTypeEmoji):
        return None
    chat, sender = address_of(reaction.chat.id), address_of(reaction.user.id)
    return Incoming(chat, sender, "reaction", added[0].emoji, f"{reaction.message_id:d}")


def _membership(change: ChatMemberUpdated) -> Membership:
    now = change.new_chat_member
    is_muted = isinstance(now, ChatMemberRestricted) and not (now.is_member and now.can_send_messages)
    return Membership(address_of(change.chat.id), now.status not in (now.LEFT, now.BANNED) and not is_muted)


def _chat_of(message: MaybeInaccessibleMessage) -> str:
    # Outside forums, a thread is only a chain of replies.
    in_topic = isinstance(message, Message) and message.is_topic_message and message.chat.id < 0
    return address_of(message.chat.id, message.message_thread_id if isinstance(message, Message) and in_topic else None)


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


def _is_for_a_colleague(message: Message, username: str, *, named: bool) -> bool:
    """A bot that is a group's admin hears everything, and a "sim" said to a colleague must confirm nothing."""
    quoted = _quoted(message)
    if message.chat.id > 0 or named or (message.text or "").startswith("/"):
        return False
    if quoted is None or quoted.from_user is None:
        return bool(quoted and quoted.sender_chat)
    # An anonymous admin's messages come from a bot's account, with the group as `sender_chat`.
    author = quoted.from_user
    is_another_bot = bool(username and author.username and author.username.lower() != username.lower())
    return not author.is_bot or quoted.sender_chat is not None or is_another_bot
