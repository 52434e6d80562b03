"""Telegram's chats among all the others."""

TELEGRAM = "telegram:"


def address_of(chat_id: int) -> str:
    return f"{TELEGRAM}{chat_id:d}"


def chat_id_of(address: str) -> int:
    return int(address.removeprefix(TELEGRAM))


def is_group(address: str) -> bool:
    return address.startswith(f"{TELEGRAM}-")
