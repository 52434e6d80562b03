"""Telegram, WhatsApp, SMS, the web chat and email: they translate and send, and decide nothing."""
