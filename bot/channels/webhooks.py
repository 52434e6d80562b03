"""Where each channel calls us."""

TELEGRAM = "/telegram/webhook"
WHATSAPP = "/whatsapp/webhook"
SMS = "/sms/webhook"
