"""Telegram, web chat and email: they translate and deliver, and decide nothing."""
