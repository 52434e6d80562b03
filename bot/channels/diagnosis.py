"""Whether people can reach the deployment, and it them. It contacts only the configured servers, and sends nothing."""

import asyncio
from datetime import datetime
from urllib.parse import urlsplit

from bot.channels import webhooks
from bot.channels.email import is_loopback
from bot.channels.email_diagnosis import diagnose_mail
from bot.channels.sms.channel import missing_settings
from bot.channels.telegram.diagnosis import diagnose_telegram
from bot.channels.whatsapp.diagnosis import diagnose_whatsapp
from config.settings import Settings
from engine.services.operations.diagnosis import Diagnosis, Health


async def diagnose_channels(settings: Settings, webhook_url: str, now: datetime) -> list[Diagnosis]:
    """`webhook_url` is Telegram's."""
    telegram, whatsapp, smtp = await asyncio.gather(
        diagnose_telegram(settings, webhook_url, now),
        diagnose_whatsapp(settings, settings.base_url + webhooks.WHATSAPP),
        diagnose_mail(settings),
    )
    return [_address(settings), *telegram, *whatsapp, *_sms(settings), smtp]


def _address(settings: Settings) -> Diagnosis:
    url = settings.base_url
    remedy = "Set ENCAMINHA_PUBLIC_URL to the https address of a proxy in front of `serve`."
    if is_loopback(urlsplit(url).hostname or ""):
        return Diagnosis("address", Health.WARNING, f"Links and QR codes lead to {url}, on this machine only. {remedy}")
    if not url.startswith("https:"):
        return Diagnosis("address", Health.WARNING, f"Patients' data would reach {url} unencrypted. {remedy}")
    if not settings.behind_proxy:
        remedy = "Set ENCAMINHA_BEHIND_PROXY=true, if the proxy sets X-Forwarded-For."
        return Diagnosis("address", Health.WARNING, f"All visitors of {url} share the proxy's rate limit. {remedy}")
    return Diagnosis("address", Health.OK, f"Links and QR codes lead to {url}.")


def _sms(settings: Settings) -> list[Diagnosis]:
    if not settings.sms_token:
        return []
    if missing := missing_settings(settings):
        return [Diagnosis("sms", Health.FAILED, f"SMS needs {' and '.join(missing)}.")]
    return [Diagnosis("sms", Health.OK, "Its settings are complete. The token is first tried by the first message.")]
