"""Whether people can reach the deployment, and it them. It contacts only the configured servers, and sends nothing."""

import asyncio
import logging
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from telegram import WebhookInfo
from telegram.error import InvalidToken, TelegramError

from bot.channels.email import is_loopback
from bot.channels.email_diagnosis import diagnose_mail
from bot.channels.telegram.client import Client
from bot.channels.telegram.troubles import reason_of
from config.settings import Settings
from engine.services.operations.diagnosis import Diagnosis, Health

# Telegram keeps a webhook's last error long after it is mended.
_RECENT = timedelta(hours=1)


async def diagnose_channels(settings: Settings, webhook_url: str, now: datetime) -> list[Diagnosis]:
    telegram, smtp = await asyncio.gather(_telegram(settings, webhook_url, now), diagnose_mail(settings))
    return [_address(settings), *telegram, smtp]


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


async def _telegram(settings: Settings, webhook_url: str, now: datetime) -> list[Diagnosis]:
    unchecked = Diagnosis("webhook", Health.SKIPPED, "It needs a working token.")
    if not settings.telegram_token or not settings.telegram_token.get_secret_value().strip():
        off = "Telegram is off. To turn it on, set ENCAMINHA_TELEGRAM_TOKEN to a token from @BotFather."
        return [Diagnosis("token", Health.SKIPPED, off), unchecked]
    client = Client.of(settings)
    # The library logs an answer that it can't parse, and an error page may quote the address, token and all.
    library_log = logging.getLogger("telegram.request.BaseRequest")
    library_log.disabled = True
    await client.request.initialize()
    try:
        name, info = (await client.get_me()).username, await client.get_webhook_info()
    except InvalidToken:
        fault = (
            "It was rejected. Copy it again from @BotFather into ENCAMINHA_TELEGRAM_TOKEN. "
            "If you set ENCAMINHA_TELEGRAM_API_URL, leave /bot out of it."
        )
    # The others are what the library raises at JSON that is not the Bot API's.
    except (TelegramError, LookupError, TypeError, AttributeError) as error:
        reason = reason_of(error) if isinstance(error, TelegramError) else "not the Bot API's answer"
        fault = (
            f"Can't use {urlsplit(settings.telegram_api_url).hostname}: {reason.replace(client.token, '…')}. "
            "Check ENCAMINHA_TELEGRAM_API_URL, the firewall and HTTPS_PROXY."
        )
    else:
        webhook = _webhook(settings, info, webhook_url, now)
        return [Diagnosis("token", Health.OK, f"The bot is @{name}."), Diagnosis("webhook", *webhook)]
    finally:
        library_log.disabled = False
        await client.request.shutdown()
    return [Diagnosis("token", Health.FAILED, fault), unchecked]


def _webhook(settings: Settings, info: WebhookInfo, ours: str, now: datetime) -> tuple[Health, str]:
    # Only its host is shown, since another program's address often holds the token.
    host = urlsplit(info.url).hostname
    if settings.telegram_mode == "polling":
        if not info.url:
            return Health.OK, "None is set, as polling needs."
        return Health.FAILED, (
            f"Telegram delivers to {host}, so polling gets nothing. Set ENCAMINHA_TELEGRAM_MODE=webhook, "
            "or stop whatever set it and restart `encaminha serve`, which removes it."
        )
    if info.url != ours:
        if not ours.startswith("https:"):
            return Health.FAILED, "Telegram needs an https address. Set ENCAMINHA_PUBLIC_URL to one, or use polling."
        found = f"Telegram delivers to another address, at {host}" if info.url else "None is set"
        return Health.FAILED, f"{found}. Check ENCAMINHA_PUBLIC_URL, then start `encaminha serve`, which sets it."
    if info.last_error_date and now - info.last_error_date < _RECENT:
        return Health.FAILED if info.pending_update_count else Health.WARNING, (
            f"A delivery failed in the last hour ({info.last_error_message}), and {info.pending_update_count:,} wait. "
            f"Check that `encaminha serve` is running, and that {ours} reaches it with a valid certificate."
        )
    return Health.OK, f"Telegram delivers to {ours}."
