"""Telegram's chats among all the others. A forum's topic is a chat of its own, as in "telegram:-100123/45"."""

from bot.capabilities import TELEGRAM


def address_of(chat_id: int, topic: int | None = None) -> str:
    return f"{TELEGRAM.prefix}{chat_id:d}/{topic:d}" if topic else f"{TELEGRAM.prefix}{chat_id:d}"


def chat_id_of(address: str) -> int:
    return int(address.removeprefix(TELEGRAM.prefix).partition("/")[0])


def topic_of(address: str) -> int | None:
    return int(topic) if (topic := address.partition("/")[2]) else None
