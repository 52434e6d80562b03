"""Telegram: updates into the inbox, and the outbox into chats. docs/telegram.md describes its behaviour."""
